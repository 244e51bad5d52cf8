"""One module a method, each giving a `Solution`; `choose` picks among them."""

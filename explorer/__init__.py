"""The RBF Explorer dashboard. Public are the `rbf-explorer` command, links, and `notebook.view`."""

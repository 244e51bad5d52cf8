"""The numbers behind the pictures that several tabs share."""

"""The RBF Explorer dashboard.

Public are the `rbf-explorer` command, links, `notebook.view`, and `plots`.
"""

"""The RBF Explorer dashboard. Its public interface is the `rbf-explorer` command."""

"""What the explorer may use of the library, beside its public interface.

Each module lists its names, and import-linter lets the explorer reach nothing else. They are not
public: they change together with the explorer.
"""

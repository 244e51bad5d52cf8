"""What the explorer may use of the library, beside its public interface."""

"""The store's errors that callers tell apart."""

from hrnplatform.model.errors import InputError, StoreError


class InstallError(StoreError):
    """The private server cannot be installed. The message says how to mend that."""


class NotStoredError(InputError):
    """No stored network, version or design answers to a name."""

"""The errors and the warning that the package raises on purpose."""


class NonlocalError(ValueError):
    """Something the caller can put right. The message says where and how."""


class InputError(NonlocalError):
    """A file, a training set or an argument that cannot be used."""


class NoAnnotation(InputError):
    """Plain text where annotated documents are needed."""


class ModelError(NonlocalError):
    """An untrained, damaged or wrongly configured model."""


class CollectionError(NonlocalError):
    """A collection that is missing, damaged, busy or made by another model."""


class NonlocalWarning(UserWarning):
    """The work went on, but not quite as asked."""

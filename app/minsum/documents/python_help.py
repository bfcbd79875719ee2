"""Makes `help()` on a document's class as readable as the API's reference."""

import inspect
import textwrap

from pydantic import BaseModel

FIELDS_HEADING = "\n\nFields:\n"


def add_help(model: type[BaseModel]) -> None:
    """Lists the fields in the docstring, and keeps their validators out of the signature."""
    lines = [
        f"{name}: {field.description}" if field.description else name
        for name, field in model.model_fields.items()
    ]
    fields = textwrap.indent("\n".join(lines), "    ")
    model.__doc__ = inspect.cleandoc(model.__doc__ or "") + FIELDS_HEADING + fields
    signature = inspect.signature(model)
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
    model.__signature__ = signature.replace(parameters=bare)

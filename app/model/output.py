"""The base of everything that is reported."""

from pydantic import BaseModel, ConfigDict


class Output(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True, allow_inf_nan=False)

"""The base of every section of `epirelief.toml`."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    """A group of settings. The string under each field is its entry in the reference."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False)

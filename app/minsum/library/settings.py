"""The MINSUM_ environment variables that the library, the command and the service all heed."""

from typing import TypeVar

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from minsum.cgroups import available_cores
from minsum.documents.faults import InputError, fault, wording
from minsum.documents.limits import Limits
from minsum.formats.reading.limits import FileLimits


class LimitSettings(BaseSettings, Limits):
    """How large an input may be, and how many cores a solve may use."""

    model_config = SettingsConfigDict(
        env_prefix="MINSUM_", env_ignore_empty=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    max_body_bytes: int = Field(default=256 << 20, ge=1)
    max_threads: int = Field(default_factory=available_cores, ge=1)

    @property
    def file_limits(self) -> FileLimits:
        return FileLimits(**{name: getattr(self, name) for name in FileLimits.model_fields})


class SettingsError(InputError):
    """It has a fault for each wrong setting."""


S = TypeVar("S", bound=LimitSettings)


def load_settings(kind: type[S]) -> S:
    """Reads the settings of this kind from the environment, or raises `SettingsError`."""
    try:
        return kind()
    except ValidationError as invalid:
        raise SettingsError(
            fault(f"MINSUM_{str(error['loc'][0]).upper()}: {wording(error)}")
            for error in invalid.errors()
        ) from None

"""The service's settings, read from environment variables that start with MINSUM_."""

import math
import os
import re
from contextlib import suppress
from ipaddress import ip_network
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.schemas.faults import wording
from app.schemas.limits import Limits

PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
_TENANT_AND_KEY = re.compile(r"([\w.@-]{1,100}):([!-~]+)", re.ASCII)


def available_cores() -> int:
    """The cores that this process may use, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


Names = Annotated[
    list[str], NoDecode, BeforeValidator(lambda v: _items(v) if isinstance(v, str) else v)
]


class Settings(BaseSettings, Limits):
    """docs/deployment.md describes each setting."""

    model_config = SettingsConfigDict(
        env_prefix="MINSUM_", env_ignore_empty=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    database_url: SecretStr = SecretStr("sqlite:///minsum.db")
    retention_days: float | None = Field(default=None, gt=0, le=36_500)
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    api_keys: SecretStr | None = None
    gateway_authenticates: bool = False
    root_path: str = ""
    trusted_proxies: Names = []
    cors_origins: Names = []

    max_body_bytes: int = Field(default=256 << 20, ge=1)
    max_request_memory_mb: int = Field(default=4096, ge=1)
    max_time_limit_seconds: float = Field(default=3600, gt=0, le=10**7)
    max_queued_solves: int = Field(default=10_000, ge=1)

    max_threads: int = Field(default_factory=available_cores, ge=1)
    concurrency: int = Field(default_factory=lambda: max(2, available_cores() // 4), ge=1)
    max_memory_mb: int = Field(default=4096, ge=1)
    max_attempts: int = Field(default=3, ge=1)
    lease_seconds: float = Field(default=20, ge=1, le=3600)

    @field_validator("api_keys")
    @classmethod
    def _check_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        if keys is not None:
            _tenants_by_key(keys)
        return keys

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        path = f"/{path.strip('/')}".rstrip("/")
        if not PATH_PREFIX.fullmatch(path):
            raise ValueError("should be a path such as /scheduling")
        return path

    @field_validator("trusted_proxies")
    @classmethod
    def _check_proxies(cls, proxies: list[str]) -> list[str]:
        return [str(ip_network(proxy, strict=False)) for proxy in proxies]

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _lower(cls, value: str) -> str:
        return value.lower()

    def tenants_by_key(self) -> dict[str, str]:
        return {} if self.api_keys is None else _tenants_by_key(self.api_keys)

    def limits(self) -> Limits:
        """The limits alone, without any secret."""
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})


class SettingsError(Exception):
    """Its `args` are one line for each wrong setting."""


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as invalid:
        lines = (f"MINSUM_{str(e['loc'][0]).upper()}: {wording(e)}" for e in invalid.errors())
        raise SettingsError(*lines) from None


def _tenants_by_key(keys: SecretStr) -> dict[str, str]:
    tenants: dict[str, str] = {}
    for number, entry in enumerate(_items(keys.get_secret_value()) or [""], start=1):
        if not (found := _TENANT_AND_KEY.fullmatch(entry)):
            raise ValueError(f"entry {number} should be tenant:key, in ASCII and without spaces")
        if tenants.setdefault(found[2], found[1]) != found[1]:
            raise ValueError(f"entry {number} repeats the key of another tenant")
    return tenants

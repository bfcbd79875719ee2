"""The service's settings, read from environment variables that start with MINSUM_."""

import re
from collections.abc import Iterator
from ipaddress import IPv4Network, IPv6Network, collapse_addresses, ip_network
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, SecretStr, ValidationInfo, field_validator
from pydantic_settings import NoDecode

from minsum.cgroups import available_cores, memory_limit_mb
from minsum.documents.limits import Limits
from minsum.library.settings import LimitSettings
from minsum.results.callback_url import normal_url, origin_of

PATH_PREFIX = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)
TENANT = re.compile(r"[\w.@-]{1,100}", re.ASCII)
_TENANT_AND_KEY = re.compile(rf"({TENANT.pattern}):([!-~]+)", re.ASCII)
_HEADER_NAME = re.compile(r"[\w-]{1,100}", re.ASCII)
# Gateways pass these on from the client, or fill them with something other than a tenant.
_OTHER_HEADERS = re.compile(
    r"accept(-.*)?|authorization|connection|content-.*|cookie|forwarded|host|idempotency-key|origin"
    r"|referer|sec-.*|user-agent|x-forwarded-(for|prefix|proto)|x-request-id",
    re.IGNORECASE,
)
_SECRET = re.compile(r"whsec_([A-Za-z0-9+/]{4})+([A-Za-z0-9+/]{2,3}={0,2})?")
_MEMORY_MB = 4096
_MEMORY_OF_OTHERS_MB = 600  # the serving process, and solvers that are idle


def _default_memory_mb() -> int:
    """A limit below the container's, at which the kernel would kill without saying why."""
    limit = memory_limit_mb()
    if limit is None:
        return _MEMORY_MB
    return min(_MEMORY_MB, max(limit - _MEMORY_OF_OTHERS_MB, limit // 2))


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


Names = Annotated[
    list[str], NoDecode, BeforeValidator(lambda v: _items(v) if isinstance(v, str) else v)
]


class Settings(LimitSettings):
    """docs/reference/deployment.md describes each setting."""

    database_url: SecretStr = SecretStr("sqlite:///minsum.db")
    retention_days: float | None = Field(default=None, gt=0, le=36_500)
    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    api_keys: SecretStr | None = None
    gateway_authenticates: bool = False
    root_path: str = ""
    trusted_proxies: Names = Field(default_factory=list)
    cors_origins: Names = Field(default_factory=list)
    allowed_hosts: Names = Field(default_factory=list)
    tenant_header: str | None = None  # after the settings that it is checked against

    webhook_origins: Names = Field(default_factory=list)
    webhook_secrets: SecretStr | None = None

    max_request_memory_mb: int = Field(default_factory=_default_memory_mb, ge=1)
    max_time_limit_seconds: float = Field(default=3600, gt=0, le=10**7)
    max_queued_solves: int = Field(default=10_000, ge=1)

    concurrency: int = Field(default_factory=lambda: max(2, available_cores() // 4), ge=1)
    trial_seconds: float = Field(default=0.4, ge=0, le=5)
    max_memory_mb: int = Field(default_factory=_default_memory_mb, ge=1)
    max_attempts: int = Field(default=3, ge=1)
    lease_seconds: float = Field(default=20, ge=1, le=3600)

    @field_validator("api_keys")
    @classmethod
    def _check_keys(cls, keys: SecretStr | None) -> SecretStr | None:
        _tenants_by_key(keys)
        return keys

    @field_validator("webhook_secrets")
    @classmethod
    def _check_secrets(cls, secrets: SecretStr | None) -> SecretStr | None:
        for number, (_, secret) in enumerate(_entries(secrets, "whsec_SECRET"), start=1):
            if not _SECRET.fullmatch(secret):
                raise ValueError(f"the secret of entry {number} should be whsec_ and then base64")
        return secrets

    @field_validator("webhook_origins")
    @classmethod
    def _check_origins(cls, origins: list[str]) -> list[str]:
        urls = [normal_url(origin) for origin in origins]
        if any(url != f"{origin_of(url)}/" or "*" in url for url in urls):
            raise ValueError("should each be a scheme, a host and perhaps a port, and no more")
        return [origin_of(url) for url in urls]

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

    @field_validator("tenant_header")
    @classmethod
    def _check_tenant_header(cls, name: str | None, info: ValidationInfo) -> str | None:
        if name is None:
            return None
        if not _HEADER_NAME.fullmatch(name):
            raise ValueError("should be the name of a header, such as X-Tenant")
        if _OTHER_HEADERS.fullmatch(name):
            raise ValueError(f"{name} has another meaning; choose a name such as X-Tenant")
        if "trusted_proxies" in info.data:  # a wrong one is missing, and has its own error
            _check_gateway(info.data["trusted_proxies"])
        if info.data.get("api_keys") is not None:
            raise ValueError("cannot go with MINSUM_API_KEYS, since both say who the tenant is")
        if "*" in info.data.get("cors_origins", []):
            raise ValueError(
                "cannot go with * in MINSUM_CORS_ORIGINS, since any web page could then post "
                "in the name of a user who is signed in at the gateway"
            )
        return name

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _lower(cls, value: str) -> str:
        return value.lower()

    def tenants_by_key(self) -> dict[str, str]:
        return _tenants_by_key(self.api_keys)

    def secrets_of(self, tenant: str) -> list[str]:
        """The secrets that sign a tenant's webhooks: several while one is being replaced."""
        return [secret for owner, secret in _entries(self.webhook_secrets) if owner == tenant]

    def callback_refusal(self, tenant: str, url: str) -> str | None:
        """Why the tenant's webhook cannot go to this normalised URL, or None if it can."""
        if not (self.webhook_origins and self.webhook_secrets):
            return "webhooks are off: they need MINSUM_WEBHOOK_ORIGINS and MINSUM_WEBHOOK_SECRETS"
        if origin_of(url) not in self.webhook_origins:
            return f"the origin {origin_of(url)} is not in MINSUM_WEBHOOK_ORIGINS"
        if not self.secrets_of(tenant):
            return f"the tenant {tenant} has no secret in MINSUM_WEBHOOK_SECRETS"
        return None

    def limits(self) -> Limits:
        """The limits alone, without any secret."""
        return Limits(**{name: getattr(self, name) for name in Limits.model_fields})


def _check_gateway(proxies: list[str]) -> None:
    """Raises unless these trusted networks tell a gateway from everyone else."""
    if not proxies:
        raise ValueError("needs the gateway's address in MINSUM_TRUSTED_PROXIES")
    networks = [ip_network(proxy) for proxy in proxies]
    merged: tuple[IPv4Network | IPv6Network, ...] = (
        *collapse_addresses(each for each in networks if isinstance(each, IPv4Network)),
        *collapse_addresses(each for each in networks if isinstance(each, IPv6Network)),
    )
    if any(network.prefixlen == 0 for network in merged):
        raise ValueError(
            "cannot go with MINSUM_TRUSTED_PROXIES that cover every address, "
            "since anyone could then name any tenant"
        )


def _entries(setting: SecretStr | None, what: str = "key") -> Iterator[tuple[str, str]]:
    """The tenant and the value of each entry in a list such as `acme:key,zenith:key`."""
    if setting is None:
        return
    entries = _items(setting.get_secret_value()) or [""]
    for number, entry in enumerate(entries, start=1):
        found = _TENANT_AND_KEY.fullmatch(entry)
        if not found:
            raise ValueError(f"entry {number} should be tenant:{what}, in ASCII and without spaces")
        yield found[1], found[2]


def _tenants_by_key(keys: SecretStr | None) -> dict[str, str]:
    tenants: dict[str, str] = {}
    for number, (tenant, key) in enumerate(_entries(keys), start=1):
        if tenants.setdefault(key, tenant) != tenant:
            raise ValueError(f"entry {number} repeats the key of another tenant")
    return tenants

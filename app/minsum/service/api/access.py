"""Finds out which tenant a request comes from."""

import hashlib
import hmac
from typing import Annotated

from fastapi import Depends, Header, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from minsum.service.settings import TENANT, Settings
from minsum.service.storage.tenant_rows import Origin
from minsum.service.workers.turns import current_tenant

DEFAULT_TENANT = "default"
_SENT_WITHOUT_PREFLIGHT = (
    "",
    "application/x-www-form-urlencoded",
    "multipart/form-data",
    "text/plain",
)

_bearer = HTTPBearer(
    scheme_name="ApiKey", description="Needed where the service has API keys.", auto_error=False
)


class Gate:
    """Tells the tenant of a request from its API key, or from what a gateway states."""

    def __init__(self, settings: Settings) -> None:
        self._keys = [(_hashed(key), tenant) for key, tenant in settings.tenants_by_key().items()]
        self._origins = settings.cors_origins
        self._tenant_header = settings.tenant_header

    def tenant(self, request: Request, key: str | None) -> str:
        if self._keys:
            return self._owner_of(key)
        self._refuse_other_sites(request)
        if self._tenant_header:
            return _stated_tenant(request, self._tenant_header)
        return DEFAULT_TENANT

    def _owner_of(self, key: str | None) -> str:
        # Digests have one length, and every key is compared: the time taken tells nothing.
        given = _hashed(key or "")
        matches = [tenant for known, tenant in self._keys if hmac.compare_digest(known, given)]
        if not matches:
            detail = (
                "The API key is wrong." if key else "Send the header Authorization: Bearer KEY."
            )
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        return matches[0]

    def _refuse_other_sites(self, request: Request) -> None:
        """Refuses writes from other sites: without keys, any web page could post to the service."""
        allowed = "*" in self._origins or request.headers.get("origin") in self._origins
        if request.method != "GET" and not allowed and _is_from_other_site(request.headers):
            raise HTTPException(403, "This site is not in MINSUM_CORS_ORIGINS.")


def _is_from_other_site(headers: Headers) -> bool:
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] in ("cross-site", "same-site")
    # Browsers leave that header out over plain HTTP. A gateway may have changed the Host, so it
    # is compared only for what a browser sends to another site without asking it first.
    media_type = headers.get("content-type", "").partition(";")[0].strip().lower()
    if "origin" not in headers or media_type not in _SENT_WITHOUT_PREFLIGHT:
        return False
    return headers["origin"].partition("://")[2] != headers.get("host")


def _stated_tenant(request: Request, header: str) -> str:
    """The tenant that the gateway names. A refusal is no 401, since no key would help."""
    if not request.state.from_trusted_proxy:
        raise HTTPException(403, "This request did not come through MINSUM_TRUSTED_PROXIES.")
    values = request.headers.getlist(header)
    if not values:
        raise HTTPException(403, f"The gateway did not name the tenant in {header}.")
    if len(values) > 1:  # one of them may be the client's own
        raise HTTPException(403, f"{header} came twice. The gateway must replace the client's.")
    if not TENANT.fullmatch(values[0]):
        detail = f"{header} should be one name of 1 to 100 ASCII letters, digits and . @ _ -"
        raise HTTPException(403, detail)
    return values[0]


def _hashed(key: str) -> bytes:
    return hashlib.sha256(key.encode()).digest()


async def authenticate(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> str:
    """The request's tenant. Raises 401 or 403 for one that may not use the service."""
    gate: Gate = request.app.state.gate
    key = credentials.credentials if credentials else None
    tenant = request.state.tenant = gate.tenant(request, key)
    current_tenant.set(tenant)
    return tenant


Tenant = Annotated[str, Depends(authenticate)]


async def _origin(
    request: Request,
    tenant: Tenant,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            max_length=255,
            description="Any text, such as a UUID. Repeating a request with the same key "
            "returns what the first one created; another request with it gets 422.",
        ),
    ] = None,
) -> Origin:
    return Origin(tenant=tenant, idempotency_key=idempotency_key, request_id=request.state.id)


Creator = Annotated[Origin, Depends(_origin)]

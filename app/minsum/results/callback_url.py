"""URLs in one spelling, so that what is checked is what is called."""

from typing import Annotated

from pydantic import AfterValidator, Field, HttpUrl, ValidationError


def normal_url(text: str) -> str:
    """With the host in lower-case ASCII, no default port, a path, and no fragment."""
    try:
        url = HttpUrl(text)
    except ValidationError:
        raise ValueError("should be a URL that starts with http:// or https://") from None
    if url.username or url.password:
        raise ValueError("should hold no user name or password")
    return str(url).partition("#")[0]


def origin_of(url: str) -> str:
    """The scheme, host and port of a normal URL."""
    return "/".join(url.split("/", 3)[:3])


CallbackUrl = Annotated[str, Field(max_length=2000), AfterValidator(normal_url)]

import re
from pathlib import Path

import pytest
from pydantic import ValidationError

from minsum.service.settings import Settings


def test_keys_and_lists_are_read_from_the_environment(monkeypatch):
    monkeypatch.setenv("MINSUM_API_KEYS", "a:old, a:new,b:with:colon")
    monkeypatch.setenv("MINSUM_TRUSTED_PROXIES", "10.0.0.0/8, ::1")
    monkeypatch.setenv("MINSUM_RETENTION_DAYS", "")
    settings = Settings()
    assert settings.tenants_by_key() == {"old": "a", "new": "a", "with:colon": "b"}
    assert settings.trusted_proxies == ["10.0.0.0/8", "::1/128"]
    assert settings.retention_days is None
    assert "colon" not in repr(settings)


@pytest.mark.parametrize("keys", ["hush", ":hush", "a:", ",", " ", "a:hush,b:hush", "a:hush hush"])
def test_malformed_keys_are_refused_without_being_shown(keys):
    with pytest.raises(ValidationError) as refusal:
        Settings(api_keys=keys)
    assert "hush" not in str(refusal.value)


def test_the_manual_lists_every_setting():
    manual = (Path(__file__).parents[1] / "docs/reference/deployment.md").read_text()
    listed = set(re.findall(r"^\| `MINSUM_(\w+)`", manual, re.M))
    assert listed == {name.upper() for name in Settings.model_fields}


@pytest.mark.parametrize(
    "given",
    [
        {"webhook_secrets": "whsec_hush"},
        {"webhook_secrets": "a:hush"},
        {"webhook_secrets": "a:whsec_hush!"},
        {"webhook_origins": "plan.example"},
        {"webhook_origins": "https://plan.example/hush"},
        {"webhook_origins": "https://me:hush@plan.example"},
        {"webhook_origins": "https://*.example"},
    ],
)
def test_malformed_webhook_settings_are_refused_without_being_shown(given):
    with pytest.raises(ValidationError) as refusal:
        Settings(**given)
    assert "hush" not in str(refusal.value)


def test_an_origin_has_one_spelling():
    settings = Settings(webhook_origins="HTTPS://Plan.Example:443/, http://[0::1]:81")
    assert settings.webhook_origins == ["https://plan.example", "http://[::1]:81"]


def test_compose_passes_on_every_setting():
    compose = (Path(__file__).parents[1] / "docker-compose.yml").read_text()
    listed = set(re.findall(r"^ +MINSUM_(\w+):", compose, re.M))
    assert listed == {name.upper() for name in Settings.model_fields}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"trusted_proxies": ""}, "needs the gateway's address in MINSUM_TRUSTED_PROXIES"),
        ({"trusted_proxies": "10.0.0.1, ::/0"}, "cover every address"),
        ({"trusted_proxies": "0.0.0.0/1, 128.0.0.0/1"}, "cover every address"),
        ({"trusted_proxies": "gateway"}, "does not appear to be an IPv4 or IPv6 network"),
        ({"api_keys": "a:key"}, "cannot go with MINSUM_API_KEYS"),
        ({"cors_origins": "https://plan.example, *"}, "MINSUM_CORS_ORIGINS"),
        ({"tenant_header": "X-Tenant:"}, "should be the name of a header"),
        ({"tenant_header": "X-Request-ID"}, "has another meaning"),
    ],
)
def test_a_tenant_header_is_refused_in_an_unsafe_mix(given, cause):
    safe = {"tenant_header": "X-Forwarded-User", "trusted_proxies": "10.0.0.0/8, ::1"}
    assert Settings(**safe).tenant_header == "X-Forwarded-User"
    with pytest.raises(ValidationError, match=cause) as refusal:
        Settings(**safe | given)
    assert refusal.value.error_count() == 1

"""A real nginx, configured with the very lines of the manual."""

import re
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import pytest

from tests.support.processes import eventually

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off;
    {temporary}
    server {{ listen 127.0.0.1:{port}; {location} }}
}}
"""


@contextmanager
def nginx_before(server, directory, passwords=None):
    """Gives nginx's address. The server is under its /scheduling/.

    With `passwords`, by user, nginx authenticates and names the user as the tenant.
    """
    if not NGINX:
        pytest.skip("nginx is not installed")
    manual = (Path(__file__).parents[2] / "docs/how-to/gateway.md").read_text()
    location, authentication = re.findall("```nginx(.*?)```", manual, re.S)
    if passwords:
        users = directory / "users"
        users.write_text("".join(f"{user}:{{PLAIN}}{word}\n" for user, word in passwords.items()))
        authentication = authentication.replace("/etc/nginx/minsum.htpasswd", str(users))
        location = location.replace("{", "{" + authentication, 1)
    location = location.replace("http://127.0.0.1:8000", server.url)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    temporary = " ".join(f"{kind}_temp_path {kind};" for kind in kinds)
    file = directory / "nginx.conf"
    file.write_text(CONFIGURATION.format(temporary=temporary, port=port, location=location))
    url = f"http://127.0.0.1:{port}"

    def answers():
        with suppress(httpx.ConnectError):
            answer = httpx.get(f"{url}/scheduling/healthz", timeout=60, trust_env=False)
            return answer.status_code == (401 if passwords else 200)

    with subprocess.Popen([NGINX, "-p", directory, "-c", file]) as nginx:
        try:
            eventually(answers, what="nginx")
            yield url
        finally:
            nginx.terminate()

"""Who may do what. `access.toml` in the data directory turns sign-in on (docs/deployment.md)."""

import getpass
import hmac
import ipaddress
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal
from urllib.parse import urlsplit

from gait_core.errors import GaitChartError

Right = Literal["patients", "import", "edit", "scores", "notes", "cohort", "export", "administer"]
ROLES: dict[str, set[Right]] = {
    "coordinator": {"patients", "import", "edit", "scores"},
    "clinician": {"patients", "scores", "notes", "cohort"},
    "researcher": {"cohort", "export"},  # de-identified only
    "administrator": {
        "patients",
        "import",
        "edit",
        "scores",
        "notes",
        "cohort",
        "export",
        "administer",
    },
}
SECRET_HEADER = "x-gaitchart-proxy-secret"
SHORTEST_SECRET = 32


@dataclass(frozen=True)
class User:
    name: str
    roles: tuple[str, ...]

    def may(self, right: Right) -> bool:
        return any(right in ROLES[role] for role in self.roles)


@dataclass(frozen=True)
class Access:
    sign_in: Literal["none", "oidc", "proxy"] = "none"
    public_url: str = ""
    user_header: str = "x-forwarded-user"
    proxy_secret: str = ""
    roles: dict[str, list[str]] = field(default_factory=dict)

    @staticmethod
    def load(data_dir: Path) -> "Access":
        path = data_dir / "access.toml"
        if not path.exists():
            return Access()
        try:
            access = Access(**tomllib.loads(path.read_text(encoding="utf-8-sig")))
            problem = access._problem()
        except (OSError, ValueError, TypeError, AttributeError) as error:
            problem = str(error)
        if problem:
            raise GaitChartError(f"{path}: {problem}.")
        return access

    def _problem(self) -> str:
        if self.sign_in not in ("oidc", "proxy"):
            return 'sign_in must be "oidc" or "proxy"'
        if urlsplit(self.public_url).scheme not in ("http", "https"):
            return (
                "public_url must be the address that users open, such as https://gait.example.org"
            )
        if self.sign_in == "proxy" and len(self.proxy_secret) < SHORTEST_SECRET:
            return f"proxy_secret must have at least {SHORTEST_SECRET} characters"
        if unknown := self.roles.keys() - ROLES.keys():
            return f"there is no role {min(unknown)!r}; the roles are {', '.join(ROLES)}"
        if not all(
            isinstance(names, list) and all(isinstance(n, str) for n in names)
            for names in self.roles.values()
        ):
            return "each role takes a list of users"
        return ""

    def user(self, name: str) -> User:
        roles = [
            role for role, names in self.roles.items() if name.lower() in map(str.lower, names)
        ]
        return User(name, tuple(roles))

    def from_proxy(self, headers: Mapping[str, str]) -> User | None:
        """Anyone can send a user's header; only the proxy knows the secret."""
        secret, name = headers.get(SECRET_HEADER, ""), headers.get(self.user_header.lower(), "")
        trusted = hmac.compare_digest(secret.encode(), self.proxy_secret.encode())
        return self.user(name) if trusted and name else None

    def from_claims(self, claims: Mapping[str, object]) -> User | None:
        email = claims.get("email")
        verified = claims.get("is_logged_in") and claims.get("email_verified") not in (
            False,
            "false",
        )
        return self.user(email) if verified and isinstance(email, str) and email else None

    def allows_host(self, host: str) -> bool:
        """Refusing other names stops a web page from reaching us by pointing its own name here."""
        match = re.fullmatch(r"(?:([\w.-]+)|\[([0-9a-f:]+)\])(?::\d+)?", host.lower())
        name = match[1] or match[2] if match else ""
        return is_loopback(name) or bool(name and name == urlsplit(self.public_url).hostname)

    def allows_origin(self, origin: str | None, host: str) -> bool:
        """Another port on this machine is another site."""
        return origin in (None, f"http://{host}", f"https://{host}")

    def check_address(self, address: str | None) -> None:
        if self.sign_in == "none" and not is_loopback(address or ""):
            raise GaitChartError(
                f"GaitChart will not listen on {address or 'every address'} without sign-in. "
                "Use 127.0.0.1, or set up access.toml as docs/deployment.md describes."
            )


def is_loopback(name: str) -> bool:
    try:
        return name == "localhost" or ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


def local_user() -> User:
    """Whoever runs the command, or the dashboard without sign-in, can read the files anyway."""
    try:
        return User(f"local:{getpass.getuser()}", ("administrator",))
    except (KeyError, OSError):
        return User("local", ("administrator",))

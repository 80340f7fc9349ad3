"""A team file for tests. The addresses name roles, in a domain that is reserved for examples."""

SECRET = "0123456789abcdefghijklmnopqrstuvwxyz"
VIEWER, ANALYST, REVIEWER, BOTH, STRANGER = (
    f"{role}@example.com" for role in ("viewer", "analyst", "reviewer", "both", "stranger")
)


def team_file(folder, port=8501, provider="http://127.0.0.1:9", options=""):
    path = folder / "team.toml"
    path.write_text(
        f"""
[auth]
redirect_uri = "http://127.0.0.1:{port}/oauth2callback"
cookie_secret = "{SECRET}"
client_id = "riskcore"
client_secret = "client-{SECRET}"
server_metadata_url = "{provider}/.well-known/openid-configuration"

[team]
{options}

[portfolios."*"]
analysts = ["{BOTH}"]
reviewers = ["{BOTH}"]

[portfolios.Desk]
viewers = ["{VIEWER}"]
analysts = ["{ANALYST.upper()}"]
reviewers = ["{REVIEWER}"]
"""
    )
    return path


def claims(email, **more):
    return {
        "is_logged_in": True,
        "sub": email,
        "email": email,
        "email_verified": True,
        "iat": 0,
        "exp": 2e10,
    } | more

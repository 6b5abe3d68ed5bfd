"""Adding a token to the file of tokens."""

import hashlib
import tomllib

from housetick.contracts.choices import Role
from housetick.streaming.runtime.tokens import add_token


def sha256_of(token):
    return hashlib.sha256(token.encode()).hexdigest()


def test_a_token_is_added_after_what_the_user_has_written_whatever_its_names_hold(tmp_path):
    path = tmp_path / "tokens.toml"
    comment = "# Ask Ann before changing this. It has no line end."
    path.write_text(comment, encoding="utf-8")
    awkward = 'Zoë\'s "main" \\ book.2'

    loader = add_token(path, name="loader", role=Role.WRITE, portfolios=[])
    limited = add_token(path, name=awkward, role=Role.READ, portfolios=[awkward, "other"])

    text = path.read_text(encoding="utf-8")
    assert text.startswith(f"{comment}\n")
    assert tomllib.loads(text)["token"] == {
        "loader": {"sha256": sha256_of(loader), "role": "write"},
        awkward: {"sha256": sha256_of(limited), "role": "read", "portfolios": [awkward, "other"]},
    }

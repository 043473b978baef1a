"""Where evaclab keeps what it can make again."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("EVACLAB_CACHE"):
        return Path(chosen).absolute()
    from platformdirs import user_cache_path  # native only

    return user_cache_path("evaclab", appauthor=False)

"""evaclab in the browser: the playground widget, and the builder of its static page."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from panel.viewable import Viewer

    from evaclab.engine.model import Model

__all__ = ["playground"]


def playground(model: "Model[Any] | None" = None, *, seed: int = 1) -> "Viewer":
    """The page's widget, opened on `model`, for a Panel app or a notebook. It runs on the native backend."""
    from importlib.util import find_spec

    from evaclab import InputError

    if find_spec("panel") is None:
        raise InputError('The playground needs Panel. In evaclab\'s source folder, run: pip install ".[web]"')
    from evaclab_web.widget.link import Link, default_model
    from evaclab_web.widget.playground import Playground

    return Playground(Link(default_model() if model is None else model, seed))

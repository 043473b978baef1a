"""The Python side of page/worker.js: keeps the widget's Bokeh document and the page's copy of it alike.

It imports only in Pyodide, and uses Panel's private worker functions, which is one reason for Panel's pin.
"""

import json
from collections.abc import Callable

from bokeh.document import Document
from panel.io.pyodide import _convert_json_patch, _doc_json, _link_docs_worker, init_doc
from panel.io.state import state

from evaclab_web.widget.playground import open_link


class Session:
    def __init__(self, query: str) -> None:
        init_doc()
        assert state.curdoc is not None
        self._document: Document = state.curdoc
        self._playground = open_link(query)
        self._document.add_root(self._playground.__panel__().get_root(self._document))
        # With a session, Panel would queue its callbacks for a server's event loop.
        self._document._session_context = None

    def render(self) -> str:
        """The document, as the JSON that `Bokeh.embed.embed_item` takes."""
        documents, _, roots = map(json.loads, _doc_json(self._document))
        return json.dumps({"doc": next(iter(documents.values())), "root_id": roots[0]})

    def connect(self, send_patch: Callable[..., None]) -> None:
        _link_docs_worker(self._document, send_patch, setter="js")

    def receive(self, patch: object) -> None:
        self._document.apply_json_patch(_convert_json_patch(patch), setter="js")  # type: ignore[arg-type]

    def status(self) -> str:
        return json.dumps(self._playground.status._asdict())

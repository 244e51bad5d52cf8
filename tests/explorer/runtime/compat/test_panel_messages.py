import asyncio
import logging
from types import SimpleNamespace

import pytest
from bokeh.document import Document
from panel.io import document as writing
from tornado.websocket import WebSocketClosedError

from explorer.runtime.compat.panel_messages import flush_queued_messages, ignore_closed_sockets


@pytest.mark.skipif(not hasattr(writing, "_WRITE_MSGS"), reason="This Panel drains its own queue.")
def test_a_message_queued_while_another_is_being_written_is_sent(monkeypatch):
    class Connection:
        _socket, protocol = object(), SimpleNamespace(create=lambda kind, events: events)

    document, connections, sent = Document(), [Connection()], []

    async def write(message):
        sent.extend(message)
        if message == ["first"]:
            writing.schedule_write_events(document, connections, ["last"])

    async def run():
        writing.schedule_write_events(document, connections, ["first"])
        for _ in range(10):
            await asyncio.sleep(0)

    monkeypatch.setitem(writing.extra_socket_handlers, object, lambda _, msg: [write(msg)])
    flush_queued_messages()
    asyncio.run(run())
    assert sent == ["first", "last"]


def test_only_a_closed_socket_is_kept_out_of_the_log(caplog):
    ignore_closed_sockets()
    for error in (WebSocketClosedError(), OSError()):
        logging.getLogger("asyncio").error("Never retrieved", exc_info=error)
    assert [record.exc_info[0] for record in caplog.records] == [OSError]

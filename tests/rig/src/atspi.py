"""An AT-SPI client for atspi.rs. It answers each line of JSON with another."""

import json
import sys

import pyatspi
from gi.repository import GLib

changes = []


def descendants(node):
    for child in node:
        if child is not None:
            yield child
            yield from descendants(child)


def widgets():
    for app in pyatspi.Registry.getDesktop(0):
        # Or the answers may be those of an earlier frame.
        app.clearCache()
        yield from descendants(app)


def role_of(widget):
    # Debian 12's at-spi2-core says "push button" where Debian 13's says "button".
    return widget.getRoleName().removeprefix("push ")


def describe(widget):
    state = widget.getState()
    return {
        "role": role_of(widget),
        "name": widget.name,
        "description": widget.description,
        "is_focusable": state.contains(pyatspi.STATE_FOCUSABLE),
        "is_focused": state.contains(pyatspi.STATE_FOCUSED),
    }


def answer(verb, role=None, name=None, value=None):
    if verb == "list":
        return [describe(widget) for widget in widgets()]
    if verb == "changes":
        return changes
    for widget in widgets():
        if widget.name == name and role_of(widget) == role:
            if verb == "click":
                widget.queryAction().doAction(0)
            elif verb == "extents":
                return list(widget.queryComponent().getExtents(pyatspi.WINDOW_COORDS))
            elif verb == "focus":
                widget.queryComponent().grabFocus()
            elif verb == "text":
                widget.queryEditableText().setTextContents(value)
            else:
                widget.queryValue().currentValue = value
            return True
    return False


def on_change(event):
    changes.append(event.any_data)


pyatspi.Registry.registerEventListener(on_change, "object:property-change:accessible-description")
for line in sys.stdin:
    while GLib.MainContext.default().iteration(False):
        pass
    try:
        result = answer(*json.loads(line))
    except (GLib.Error, AttributeError, IndexError, LookupError):
        # A widget went as it was being read. The caller asks again.
        result = None
    print(json.dumps(result), flush=True)

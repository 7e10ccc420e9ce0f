"""A GTK window from which the file in the first argument can be dragged, as from a file manager."""

import pathlib
import sys

import gi

gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, Gtk

button = Gtk.Button(label="file")
button.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
button.drag_source_add_uri_targets()
uri = pathlib.Path(sys.argv[1]).as_uri()
button.connect("drag-data-get", lambda _button, _drag, data, *_: data.set_uris([uri]))
button.connect("drag-end", Gtk.main_quit)
window = Gtk.Window(title="Drag source")
window.add(button)
window.move(1700, 0)
window.show_all()
Gtk.main()

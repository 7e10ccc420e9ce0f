//! Ardour 7.3 and 8.12 grow their window for an LV2 editor's `ui:resize`, and never shrink it. That
//! window is the editor's alone, so we ask the window manager, as a drag on its corner would.

use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt};

use crate::HostSize;

/// Resizes the window around `editor`, so that the editor gets this size.
pub fn resize_host_frame(editor: u32, [width, height]: HostSize) -> Option<()> {
    let (x11, _) = x11rb::connect(None).ok()?;
    // The window manager puts this on the windows that it manages.
    let managed = x11.intern_atom(false, b"WM_STATE").ok()?.reply().ok()?.atom;
    let mut frame = editor;
    while !x11.list_properties(frame).ok()?.reply().ok()?.atoms.contains(&managed) {
        frame = x11.query_tree(frame).ok()?.reply().ok()?.parent;
    }
    let geometry = |window| x11.get_geometry(window).ok()?.reply().ok();
    let (outer, inner) = (geometry(frame)?, geometry(editor)?);
    let size = ConfigureWindowAux::new()
        .width(width + u32::from(outer.width.saturating_sub(inner.width)))
        .height(height + u32::from(outer.height.saturating_sub(inner.height)));
    x11.configure_window(frame, &size).ok()?.check().ok()
}

//! What a key types on X11, by libxkbcommon, which is loaded only if it is there.

use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr::{self, NonNull};

use x11rb::connection::Connection;
use x11rb::protocol::xkb::{ConnectionExt as _, EventType, ID, MapPart};
use x11rb::protocol::xproto::{AtomEnum, ConnectionExt as _, KeyButMask, Keycode};
use x11rb::xcb_ffi::XCBConnection;
use xkbcommon_dl::xkb_compose_compile_flags::XKB_COMPOSE_COMPILE_NO_FLAGS;
use xkbcommon_dl::xkb_compose_feed_result::XKB_COMPOSE_FEED_ACCEPTED;
use xkbcommon_dl::xkb_compose_state_flags::XKB_COMPOSE_STATE_NO_FLAGS;
use xkbcommon_dl::xkb_compose_status::{XKB_COMPOSE_COMPOSED, XKB_COMPOSE_COMPOSING};
use xkbcommon_dl::xkb_context_flags::XKB_CONTEXT_NO_FLAGS;
use xkbcommon_dl::xkb_keymap_compile_flags::XKB_KEYMAP_COMPILE_NO_FLAGS;
use xkbcommon_dl::{
    XkbCommon, XkbCommonCompose, xkb_compose_state, xkb_context, xkb_keymap, xkb_rule_names,
    xkb_state,
};

/// One reference to an object of libxkbcommon.
struct Owned<T>(NonNull<T>, unsafe extern "C" fn(*mut T));

impl<T> Owned<T> {
    /// # Safety
    ///
    /// `object` is null or a new reference, which `unref` gives back.
    unsafe fn new(object: *mut T, unref: unsafe extern "C" fn(*mut T)) -> Option<Self> {
        Some(Self(NonNull::new(object)?, unref))
    }

    fn get(&self) -> *mut T {
        self.0.as_ptr()
    }
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: as `new` was promised.
        unsafe { self.1(self.get()) }
    }
}

pub struct Layout {
    xkb: &'static XkbCommon,
    state: Owned<xkb_state>,
    dead_keys: Option<(&'static XkbCommonCompose, Owned<xkb_compose_state>)>,
}

/// From now on a key's state names the layout in use, and changes of the layouts are reported. A
/// server without XKB reports them unasked.
pub fn subscribe(connection: &XCBConnection) {
    if connection.xkb_use_extension(1, 0).is_ok_and(|asked| asked.reply().is_ok()) {
        let changes = EventType::NEW_KEYBOARD_NOTIFY | EventType::MAP_NOTIFY;
        let (device, parts) = (ID::USE_CORE_KBD.into(), MapPart::KEY_TYPES | MapPart::KEY_SYMS);
        let (none, details) = (EventType::default(), Default::default());
        let _ = connection.xkb_select_events(device, none, changes, parts, parts, &details);
    }
}

impl Layout {
    pub fn load(connection: &XCBConnection) -> Option<Self> {
        let xkb = xkbcommon_dl::xkbcommon_option()?;
        // SAFETY: each object is new, and keeps what it was made from alive.
        unsafe {
            let context =
                Owned::new((xkb.xkb_context_new)(XKB_CONTEXT_NO_FLAGS), *xkb.xkb_context_unref)?;
            let keymap = keymap_of_server(xkb, &context, connection)
                .or_else(|| keymap_by_name(xkb, &context, connection))?;
            let state = Owned::new((xkb.xkb_state_new)(keymap.get()), *xkb.xkb_state_unref)?;
            Some(Self { xkb, state, dead_keys: dead_keys(&context) })
        }
    }

    /// What the key prints in an event's `state`, were Ctrl not held. If it `composes`, it may also
    /// begin, continue or end a sequence of dead keys.
    pub fn text(&mut self, key: Keycode, state: u16, composes: bool) -> Option<String> {
        let modifiers = u32::from(state & 0xff & !u16::from(KeyButMask::CONTROL));
        let (group, key) = (u32::from(state >> 13 & 3), u32::from(key));
        let (xkb, keys) = (self.xkb, self.state.get());
        // SAFETY: both states are alive, and each buffer comes with its length.
        unsafe {
            (xkb.xkb_state_update_mask)(keys, modifiers, 0, 0, 0, 0, group);
            let symbol = (xkb.xkb_state_key_get_one_sym)(keys, key);
            if let Some((compose, sequence)) = self.dead_keys.as_ref().filter(|_| composes)
                && (compose.xkb_compose_state_feed)(sequence.get(), symbol)
                    == XKB_COMPOSE_FEED_ACCEPTED
            {
                match (compose.xkb_compose_state_get_status)(sequence.get()) {
                    XKB_COMPOSE_COMPOSING => return None,
                    XKB_COMPOSE_COMPOSED => {
                        let write = *compose.xkb_compose_state_get_utf8;
                        return printable(|buffer, size| write(sequence.get(), buffer, size));
                    }
                    _ => {}
                }
            }
            printable(|buffer, size| (xkb.xkb_state_key_get_utf8)(keys, key, buffer, size))
        }
    }
}

fn printable(write: impl FnOnce(*mut c_char, usize) -> c_int) -> Option<String> {
    let mut buffer = [0u8; 64];
    write(buffer.as_mut_ptr().cast(), buffer.len());
    let text = CStr::from_bytes_until_nul(&buffer).ok()?.to_str().ok()?;
    (!text.is_empty() && !text.contains(char::is_control)).then(|| text.to_owned())
}

fn keymap_of_server(
    xkb: &XkbCommon,
    context: &Owned<xkb_context>,
    connection: &XCBConnection,
) -> Option<Owned<xkb_keymap>> {
    let x11 = xkbcommon_dl::x11::xkbcommon_x11_if_installed()?;
    // libxcb ends a connection on which a missing extension is used.
    connection.xkb_use_extension(1, 0).ok()?.reply().ok()?;
    let connection = connection.get_raw_xcb_connection();
    // SAFETY: the context and the connection are alive, and the keymap is new.
    unsafe {
        let device = (x11.xkb_x11_get_core_keyboard_device_id)(connection);
        let new = *x11.xkb_x11_keymap_new_from_device;
        let keymap = new(context.get(), connection, device, XKB_KEYMAP_COMPILE_NO_FLAGS);
        Owned::new(keymap, *xkb.xkb_keymap_unref)
    }
}

/// A server hides XKB from a client that it does not trust, but still shows the layout's name.
fn keymap_by_name(
    xkb: &XkbCommon,
    context: &Owned<xkb_context>,
    connection: &XCBConnection,
) -> Option<Owned<xkb_keymap>> {
    let root = connection.setup().roots.first()?.root;
    let atom = connection.intern_atom(true, b"_XKB_RULES_NAMES").ok()?.reply().ok()?.atom;
    let property = connection.get_property(false, root, atom, AtomEnum::STRING, 0, 1024).ok()?;
    let property = property.reply().ok()?.value;
    let names: Vec<_> = property.split(|&byte| byte == 0).flat_map(CString::new).collect();
    let [rules, model, layout, variant, options] =
        std::array::from_fn(|index| names.get(index).map_or(ptr::null(), |name| name.as_ptr()));
    let names = xkb_rule_names { rules, model, layout, variant, options };
    // SAFETY: each name is null or a C string, and the keymap is new.
    unsafe {
        let new = *xkb.xkb_keymap_new_from_names;
        Owned::new(new(context.get(), &names, XKB_KEYMAP_COMPILE_NO_FLAGS), *xkb.xkb_keymap_unref)
    }
}

/// The sequences of the user's locale, or the usual ones if it has none.
fn dead_keys(
    context: &Owned<xkb_context>,
) -> Option<(&'static XkbCommonCompose, Owned<xkb_compose_state>)> {
    let compose = xkbcommon_dl::xkbcommon_compose_option()?;
    let variables = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().flat_map(std::env::var);
    let locales = variables.filter(|name| !name.is_empty()).take(1).chain(["en_US.UTF-8".into()]);
    // SAFETY: the context is alive, and each object is new.
    unsafe {
        let table = locales.flat_map(CString::new).find_map(|locale| {
            let new = *compose.xkb_compose_table_new_from_locale;
            let table = new(context.get(), locale.as_ptr(), XKB_COMPOSE_COMPILE_NO_FLAGS);
            Owned::new(table, *compose.xkb_compose_table_unref)
        })?;
        let state = (compose.xkb_compose_state_new)(table.get(), XKB_COMPOSE_STATE_NO_FLAGS);
        Some((compose, Owned::new(state, *compose.xkb_compose_state_unref)?))
    }
}

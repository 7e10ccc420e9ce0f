//! The system's fonts, for the names of files, presets and devices in scripts that ours lack.
//!
//! eframe's own provider would bring colour fonts and a PNG decoder into the plugin, and list the
//! fonts each time that a window opens.

use std::sync::{Arc, LazyLock};

use egui::epaint::text::{FallbackRequest, FontInsert};
use egui::{Context, FontData};
use fontique::{
    Collection, FallbackKey, GenericFamily, Language, Query, QueryFont, QueryStatus, Script,
    SourceCache,
};
use parking_lot::Mutex;
use unicode_script::UnicodeScript;

/// Nothing is loaded until a character is missing.
pub fn fall_back_on_system(context: &Context) {
    let system = LazyLock::new(|| Mutex::new(Collection::new(Default::default())));
    context.add_font_provider(Arc::new(move |request: &FallbackRequest| {
        let font = font_for(&mut system.lock(), request.cluster.chars().next()?)?;
        let name = format!("{:?} {}", font.family, font.index);
        let data = FontData::from_blob(font.blob.into_raw_parts().0, font.index);
        Some(FontInsert::new(&name, data, Vec::new()))
    }));
}

/// The system's choice for the character's script, or else any font that has the character.
fn font_for(system: &mut Collection, character: char) -> Option<QueryFont> {
    let mut files = SourceCache::default();
    let script = Script::parse(character.script().short_name()).ok()?;
    // It chooses between the Chinese, Japanese and Korean forms of a character.
    let language = sys_locale::get_locale().and_then(|name| Language::parse(&name).ok());
    let mut query = system.query(&mut files);
    query.set_families([GenericFamily::SansSerif]);
    query.set_fallbacks(FallbackKey::new(script, language.as_ref()));
    first_with(query, character).or_else(|| {
        let mut names: Vec<_> = system.family_names().map(str::to_owned).collect();
        names.sort();
        let mut query = system.query(&mut files);
        query.set_families(names.iter().map(String::as_str));
        first_with(query, character)
    })
}

fn first_with(mut query: Query, character: char) -> Option<QueryFont> {
    let mut found = None;
    query.matches_with(|font| {
        if font.charmap().and_then(|glyphs| glyphs.map(character)).is_none_or(|glyph| glyph == 0) {
            return QueryStatus::Continue;
        }
        found = Some(font.clone());
        QueryStatus::Stop
    });
    found
}

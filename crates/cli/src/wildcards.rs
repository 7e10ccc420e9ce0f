//! Wildcard expansion, which a Unix shell does and Windows leaves to each program.

use std::ffi::OsString;

use glob::MatchOptions;

/// The files that `*` and `?` match, in order, or else the argument as it came.
pub(super) fn expand(argument: OsString) -> Vec<OsString> {
    let Some(typed) = argument.to_str().filter(|typed| !typed.starts_with('-')) else {
        return vec![argument];
    };
    // `"my folder\"` arrives as `my folder"`, and no name on Windows holds a quote.
    if let Some(folder) = typed.strip_suffix('"').filter(|folder| !folder.contains('"')) {
        return vec![format!("{folder}\\").into()];
    }
    if !typed.trim_start_matches(r"\\?\").contains(['*', '?']) {
        return vec![argument];
    }
    // Brackets are literal on Windows, as in `Album [2020]`.
    let pattern = typed.replace('[', "[[]");
    let matches =
        glob::glob_with(&pattern, MatchOptions { case_sensitive: false, ..MatchOptions::new() });
    let files: Vec<_> = matches.into_iter().flatten().flatten().map(OsString::from).collect();
    if files.is_empty() { vec![argument] } else { files }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_in_any_case_and_brackets_are_letters() {
        let top = tempfile::tempdir().unwrap();
        let album = top.path().join("Album [2020]");
        std::fs::create_dir(&album).unwrap();
        let files = ["1 é.flac", "2.FLAC", "cover.jpg"].map(|name| album.join(name));
        files.iter().for_each(|file| std::fs::write(file, "").unwrap());
        assert_eq!(expand(album.join("*.flac").into()), files[..2]);
        assert_eq!(expand(album.join("?.flac").into()), files[1..2]);
        assert_eq!(expand(album.join("*.wav").into()), [album.join("*.wav")]);
    }

    #[test]
    fn a_backslash_that_swallowed_its_quote_comes_back() {
        assert_eq!(expand("my folder\"".into()), [r"my folder\"]);
        assert_eq!(expand("say \"hi\"".into()), ["say \"hi\""]);
    }
}

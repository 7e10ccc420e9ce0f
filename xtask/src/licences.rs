//! The licences of the crates that are linked in.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use cargo_metadata::{MetadataCommand, Package};

use crate::project::{cargo, output};

/// The licences of the C libraries that crates carry, by their paths in those crates.
const OF_C_LIBRARIES: [&str; 2] = ["flac/COPYING.Xiph", "opus/COPYING"];

pub fn of_what_is_linked(triple: &str) -> Result<String> {
    let tree = output(
        cargo(
            "tree --locked --package evenkeel --edges normal,no-proc-macro --prefix none --target",
        )
        .arg(triple),
    )?;
    let linked: BTreeSet<_> = tree
        .lines()
        .filter_map(|line| line.split_once(" v"))
        .map(|(name, rest)| (name, rest.split(' ').next()))
        .collect();
    let metadata = MetadataCommand::new()
        .other_options(["--filter-platform".to_owned(), triple.to_owned()])
        .exec()?;
    let is_linked = |package: &&Package| {
        package.source.is_some()
            && linked.contains(&(package.name.as_str(), Some(&*package.version.to_string())))
    };

    let mut text = "Evenkeel is linked with Rust's standard library (MIT OR Apache-2.0) and with these crates,\n\
                    unchanged. Each line gives the licence, the authors and where the source is.\n\n".to_owned();
    if triple.ends_with("windows-gnu") {
        text += "MinGW-w64's runtime and winpthreads: ZPL-2.1, MIT and BSD-3-Clause; the MinGW-w64 project; https://www.mingw-w64.org\n";
    }
    let mut holders = BTreeMap::<String, Vec<&str>>::new();
    for package in metadata.packages.iter().filter(is_linked) {
        let Package { name, version, license, authors, repository, manifest_path, .. } = package;
        let licence = license.as_ref().with_context(|| format!("{name} states no licence"))?;
        writeln!(
            text,
            "{name} {version}: {licence}; {}; {}",
            authors.join(", "),
            repository.as_deref().unwrap_or_default()
        )?;
        let folder = manifest_path.with_file_name("").into_std_path_buf();
        let carried = OF_C_LIBRARIES.iter().flat_map(|path| fs::read_to_string(folder.join(path)));
        for licence in texts_in(&folder, false).into_iter().chain(carried) {
            holders.entry(licence).or_default().push(name);
        }
    }
    if triple.ends_with("windows-gnu") {
        let packaged = fs::read_to_string("/usr/share/doc/mingw-w64-common/copyright");
        holders.extend(packaged.map(|licence| (licence, vec!["MinGW-w64"])));
    }
    for (licence, names) in holders {
        write!(text, "\n{}\nFrom {}\n\n{}\n", "=".repeat(80), names.join(", "), licence.trim())?;
    }
    Ok(text)
}

/// `takes_all` is for a folder in which any text file is a licence.
fn texts_in(folder: &Path, takes_all: bool) -> Vec<String> {
    let mut texts = Vec::new();
    for path in folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()) {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_named_so =
            ["licen", "copying", "notice", "unlicense"].iter().any(|start| name.starts_with(start));
        if path.is_dir() && (is_named_so || name == "fonts") {
            texts.extend(texts_in(&path, true));
        } else if is_named_so || takes_all {
            texts.extend(fs::read_to_string(path));
        }
    }
    texts
}

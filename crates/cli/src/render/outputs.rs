//! Which file each input is written to.

use std::collections::HashMap;
use std::path::{Path, PathBuf, is_separator};

use anyhow::{Context, Result, bail, ensure};
use evenkeel_media::{Container, is_standard_stream};
use evenkeel_support::files::resolve_symlinks;

use crate::output::refuse_to_overwrite;

pub(super) fn is_folder(output: &Path, inputs: usize) -> bool {
    !is_standard_stream(output)
        && (inputs > 1 || output.is_dir() || output.to_string_lossy().ends_with(is_separator))
}

/// Makes the folder, once no two inputs share an output and no output is an input.
pub(super) fn in_folder(
    folder: &Path,
    inputs: &[&Path],
    container_for: impl Fn(&Path) -> Container,
) -> Result<Vec<PathBuf>> {
    let has_sound_name =
        folder.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav"))
            || Container::from_path(folder).ok() != Some(Container::Wav);
    let is_meant = folder.is_dir() || folder.to_string_lossy().ends_with(is_separator);
    ensure!(
        is_meant || !has_sound_name,
        "several files need a folder as their output, such as -o out/"
    );
    // Memory sticks, Windows and macOS take two names that differ in case for one.
    let identity = |path: &Path| {
        let path = resolve_symlinks(path).unwrap_or(path.to_owned());
        path.canonicalize().unwrap_or(path).to_string_lossy().to_lowercase()
    };
    let mut outputs = Vec::new();
    let mut taken = HashMap::new();
    let originals: HashMap<String, &Path> =
        inputs.iter().map(|&input| (identity(input), input)).collect();
    for input in inputs {
        ensure!(
            !is_standard_stream(input),
            "the standard input has no name to take into a folder: name the output"
        );
        let mut name = input.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{}", container_for(input).extension()));
        let output = folder.join(name);
        originals
            .get(&identity(&output))
            .into_iter()
            .chain([input])
            .try_for_each(|original| refuse_to_overwrite(original, &output))?;
        if let Some(other) = taken.insert(identity(&output), input) {
            bail!(
                "{} and {} would both become {}, so nothing was written: render them into different folders",
                other.display(),
                input.display(),
                output.display()
            );
        }
        outputs.push(output);
    }
    std::fs::create_dir_all(folder)
        .with_context(|| format!("the folder {} cannot be made", folder.display()))?;
    Ok(outputs)
}

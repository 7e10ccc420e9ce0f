//! Hosts the Windows plugins in the working folder, for `tests/plugins/wine.rs`.

#[cfg(windows)]
mod window;

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["workout", folder, from, to] => print!("{}", rig::workout::run(folder.as_ref(), from, to)),
        #[cfg(windows)]
        ["edit", format] => window::edit(format),
        #[cfg(windows)]
        ["sizes", scale] => window::print_sizes(scale.parse().ok()),
        _ => panic!("give `workout FOLDER FROM TO` or, on Windows, `edit FORMAT` or `sizes SCALE`"),
    }
}

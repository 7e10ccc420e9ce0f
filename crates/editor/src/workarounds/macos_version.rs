//! baseview calls `displayLinkWithTarget:`, which came with macOS 14. Before that the call raises an
//! exception that ends the host.

/// It goes by the kernel, since macOS tells a host that was built for 10.15 that it is 10.16.
pub fn is_system_too_old() -> bool {
    kernel().is_some_and(|[name, release]| is_before_macos_14(&name, &release))
}

fn is_before_macos_14(kernel: &str, release: &str) -> bool {
    let major = release.split('.').next().and_then(|major| major.parse::<u32>().ok());
    kernel == "Darwin" && major.is_some_and(|major| major < 23)
}

/// Its name and its release.
#[cfg(unix)]
fn kernel() -> Option<[String; 2]> {
    // SAFETY: zeros are a valid `utsname`, which `uname` fills with C strings.
    unsafe {
        let mut names: libc::utsname = std::mem::zeroed();
        let text = |field| std::ffi::CStr::from_ptr(field).to_string_lossy().into_owned();
        (libc::uname(&mut names) == 0)
            .then(|| [names.sysname.as_ptr(), names.release.as_ptr()].map(text))
    }
}

#[cfg(windows)]
fn kernel() -> Option<[String; 2]> {
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn macos_13_is_refused_and_14_is_not() {
        let refused =
            ["9.8.0", "22.6.0", "23.0.0", "25.1.0"].map(|it| is_before_macos_14("Darwin", it));
        assert_eq!(refused, [true, true, false, false]);
        assert!(!is_before_macos_14("Linux", "6.1.0"));
    }
}

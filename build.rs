//! Link options for the plugin library, and the Windows program's icon and version details.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let system = env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    if system == "linux" && env::var_os("CARGO_FEATURE_PLUGIN").is_some() {
        // A file dialog's thread may outlive the last instance, so its code must stay loaded.
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    #[cfg(feature = "app")]
    if system == "windows" {
        println!("cargo::rerun-if-changed=assets/windows");
        if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|tools| tools == "gnu") {
            // libopus guards its stack, and MinGW before 11 has that in a library of its own.
            for library in ["-l:libssp.a", "-ladvapi32", "-lmsvcrt", "-lkernel32"] {
                println!("cargo::rustc-link-arg={library}");
            }
        }
        let version = ["MAJOR", "MINOR", "PATCH"].map(|part| {
            format!("{part}={}", env::var(format!("CARGO_PKG_VERSION_{part}")).unwrap_or_default())
        });
        // A type check has no resource compiler, and needs none.
        embed_resource::compile_for("assets/windows/evenkeel.rc", ["evenkeel"], version)
            .manifest_optional()
            .expect("the resources do not compile");
    }
}

//! `cargo xtask`: builds, tests, measures and installs Evenkeel.

mod bundle;
mod checks;
mod debian_13;
mod licences;
mod packages;
mod project;
mod release;
mod target;
mod wine;

use anyhow::{Result, bail};

use self::bundle::Build;
use self::packages::Need;
use self::project::{Project, cargo, run};
use self::target::Target;

const HELP: &str = "\
Usage: cargo xtask COMMAND

  bundle     Builds the plugins and the command into target/bundled
  demo       Plays a sweep through the built plugin, then opens the app if there is a display
  test       Runs the lints, the unit tests, and the built plugins and command in small hosts
             (--system: the rest, with real DAWs, PipeWire, Debian 13 and other systems' lints)
             (--debian-13: of those, only what runs in a Debian 13 that it makes)
             (--windows: the Windows build, under Wine in that Debian 13)
  bench      Measures speed, beside memcpy and other plugins and tools
             (or one part: plugins, editor, app, desktop, render, phone or import)
             (desktop --debian-13: the service inside the output, in a Debian 13 that it makes)
  soak       Plays ten hours (or soak HOURS) of random automation, and looks for leaks
  install    Puts the plugins, the command and a desktop entry in your own folders
  uninstall  Takes exactly those away
  package    Makes an archive that installs with no Rust, in target/package
             (--target x86_64-pc-windows-gnu: a zip for Windows)

Missing system packages are installed with apt, and named where there is none.";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    match arguments[..] {
        ["bundle"] => bundled(&[]).map(drop),
        ["demo"] => demo(),
        ["test"] => checks::test(),
        ["test", "--system"] => checks::test_system(),
        ["test", "--debian-13"] => debian_13::test(&bundled(&[Need::Debian13])?),
        ["test", "--windows"] => wine::test(&bundled(&[Need::Debian13])?),
        ["bench", "desktop", "--debian-13"] => {
            let project = bundled(&[Need::Debian13])?;
            let bench = built_rig(&project, "bench")?;
            run(debian_13::for_tests(&project)?.command()?.arg(bench).arg("desktop"))
        }
        ["bench", ref options @ ..] => rig(
            &bundled(&[Need::Window, Need::Hosts, Need::System, Need::Peers])?,
            "bench",
            options,
        ),
        ["soak", ref hours @ ..] => rig(&bundled(&[Need::Hosts])?, "soak", hours),
        ["install"] => release::install(&bundled_as(Build::Release, &[Need::Build, Need::Window])?),
        ["uninstall"] => release::uninstall(),
        ["package"] => package(Target::ThisMachine),
        ["package", "--target", triple] => package(Target::named(triple)?),
        [] | ["help" | "--help" | "-h"] => {
            println!("{HELP}");
            Ok(())
        }
        _ => bail!("there is no command \"{}\"\n\n{HELP}", arguments.join(" ")),
    }
}

/// Sets the machine up for building and for these needs, and builds the bundles.
fn bundled(needs: &[Need]) -> Result<Project> {
    bundled_as(Build::Quick, &[&[Need::Build], needs].concat())
}

fn bundled_as(build: Build, needs: &[Need]) -> Result<Project> {
    packages::ensure(needs)?;
    let project = Project::enter()?;
    bundle::bundle(&project, Target::ThisMachine, build)?;
    Ok(project)
}

fn package(target: Target) -> Result<()> {
    target.install_tools()?;
    let project = Project::enter()?;
    bundle::bundle(&project, target, Build::Release)?;
    println!("Created {}", release::package(&project, target)?.display());
    Ok(())
}

fn rig(project: &Project, program: &str, options: &[&str]) -> Result<()> {
    run(std::process::Command::new(built_rig(project, program)?).args(options))
}

fn built_rig(project: &Project, program: &str) -> Result<std::path::PathBuf> {
    if !cfg!(target_os = "linux") {
        bail!("the {program} runs only on Linux");
    }
    let features = if program == "bench" { " --features pipewire" } else { "" };
    run(cargo(&format!("build --locked --profile quick --package rig{features} --bin"))
        .arg(program))?;
    Ok(project.target.join("quick").join(program))
}

fn demo() -> Result<()> {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_display = !cfg!(target_os = "linux") || is_set("DISPLAY") || is_set("WAYLAND_DISPLAY");
    let project = match has_display {
        true => bundled(&[Need::Lilv, Need::Window])?,
        false => bundled_as(Build::Plugins, &[Need::Lilv])?,
    };
    if cfg!(target_os = "linux") {
        // It only hosts the plugin, so it needs no optimising.
        let mut sweep = cargo("run --locked --package rig --bin demo");
        run(sweep.arg(project.target.join("demo.wav")))?;
    }
    if !has_display {
        println!(
            "There is no display, so only the plugins were built. With one, the app opens too."
        );
        return Ok(());
    }
    println!("Opening the app. Close its window to end the demo.");
    run(&mut std::process::Command::new(project.command()))
}

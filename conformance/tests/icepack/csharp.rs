//! The printed C#.

use crate::fails;
use polywire::Schema;
use polywire::icepack::{self, Options};
use polywire_conformance::catalogue::{self, RoundTrip};
use polywire_conformance::icepack::game;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::path::Path;
use std::process::Command;

#[test]
fn the_save_prints_as_its_csharp_program() {
    let schema = Schema::of::<game::SaveGame>().unwrap();
    insta::assert_snapshot!(game::options().csharp(&schema).unwrap());
}

types! {
    struct List { class: u8, #[serde(rename = "a\"; } //\n")] odd: Vec<Entry> }
    enum Entry { List(List), Entry }
}

#[test]
fn names_stay_names() {
    let source = icepack::csharp(&Schema::of::<List>().unwrap()).unwrap();
    for line in [
        "public byte @class;",
        "public global::System.Collections.Generic.List<Entry> a________;",
        "public global::App.List Item1;",
        "public class Entry_ : Entry { }",
    ] {
        assert!(source.contains(line), "{line}\n{source}");
    }
}

#[test]
fn a_stated_name_that_is_no_identifier_is_refused() {
    let schema = Schema::of::<List>().unwrap();
    fails(Options::new().namespace("A { } class B").csharp(&schema), "", "cannot declare");
    fails(Options::new().type_name("List", "System.X; Y").csharp(&schema), "", "cannot declare");
}

/// Writes the source and a file of each value into a folder, each in a namespace of its own.
struct Project<'a>(&'a Path, usize);

impl Project<'_> {
    fn add<T: Serialize + DeserializeOwned>(&mut self, options: Options, value: &T) {
        self.1 += 1;
        let options = options.namespace(format!("Case{}", self.1)).assembly("App");
        let path = self.0.join(format!("Case{}", self.1));
        let source = options.csharp(&Schema::of::<T>().unwrap()).unwrap();
        std::fs::write(path.with_extension("cs"), source).unwrap();
        std::fs::write(path.with_extension("bin"), options.to_bytes(value).unwrap()).unwrap();
    }
}

impl RoundTrip for Project<'_> {
    fn case<T: Serialize + DeserializeOwned>(&mut self, _: &str, value: &T) {
        self.add(Options::new(), value);
    }
}

/// `check.cs` also holds each file's type table against the compiled types.
#[test]
#[ignore = "needs the .NET 8 SDK, with `dotnet` on the path"]
fn the_catalogue_compiles_and_its_files_name_the_compiled_types() {
    let folder = tempfile::tempdir().unwrap();
    let mut project = Project(folder.path(), 0);
    catalogue::cases(&mut project);
    project.add(Options::new(), &List { class: 1, odd: vec![Entry::Entry] });
    let save: game::SaveGame = icepack::from_bytes(crate::vector("game_save/game_save")).unwrap();
    project.add(game::options().full_names("1.0.0.0", "8.0.0.0"), &save);

    let settings = "<Project Sdk=\"Microsoft.NET.Sdk\"><PropertyGroup><OutputType>Exe</OutputType>\
        <TargetFramework>net8.0</TargetFramework><UseAppHost>false</UseAppHost></PropertyGroup></Project>";
    let no_feeds = "<configuration><packageSources><clear/></packageSources></configuration>";
    for (name, text) in [
        ("App.csproj", settings),
        ("nuget.config", no_feeds),
        ("check.cs", include_str!("check.cs")),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let mut dotnet = Command::new("dotnet");
    dotnet.args(["run", "--disable-build-servers"]).env("DOTNET_CLI_TELEMETRY_OPTOUT", "1");
    let output = dotnet.current_dir(&folder).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    let passed = printed.contains(&format!("{} files agree", project.1));
    assert!(passed, "{printed}{}", String::from_utf8_lossy(&output.stderr));
}

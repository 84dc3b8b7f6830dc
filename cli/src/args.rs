//! The command line's grammar, and its help.

use crate::ethereum::Preset;
use crate::format::Format;
use crate::set::Stated;
use clap::{Args, ColorChoice, Parser, Subcommand, ValueEnum, ValueHint};
use polywire::Limits;
use polywire::icepack::Int;
use polywire::ssz::GeneralizedIndex;
use std::path::PathBuf;

/// Look inside, check and edit SSZ, Lutra, Icepack, OneGUI and AstBin files
#[derive(Parser)]
#[command(
    name = "polywire",
    version,
    after_help = "\
Examples:
  polywire decode block.ssz --schema deneb --type BeaconBlock
  polywire explain tree.ast
  polywire check save.icepack --schema save.schema.json

A file named `-` is standard input. The exit status is 1 for bad data and 2 for bad usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print a file's value as JSON, or a stream's values as JSON Lines
    #[command(after_help = "\
Examples:
  polywire decode tree.ast
  polywire decode block.ssz --schema deneb --type BeaconBlock --path body.graffiti
  echo 0x01000200 | polywire decode - --hex --type 'List[Uint16, 8]'")]
    Decode(Decode),
    /// Write a file from the JSON that `decode` prints
    #[command(after_help = "\
Examples:
  polywire encode order.json --schema shop.lt --type Order -o order.lutra
  echo '[1, 2]' | polywire encode - --type 'List[Uint16, 8]' --hex")]
    Encode(Encode),
    /// Change one value in a file, and keep all else as it is
    #[command(after_help = "\
Examples:
  polywire set tile.icepack Hp 30 --as i32 -o healed.icepack
  polywire set block.ssz slot 7 --schema deneb --type BeaconBlock -o changed.ssz")]
    Set(Set),
    /// Print the paths at which two files' values differ, with both values
    #[command(after_help = "\
Examples:
  polywire diff tile.icepack healed.icepack || echo they differ

The exit status is 0 if the values are equal, 1 if they differ, and 2 for any trouble.")]
    Diff(Diff),
    /// Say whether files are valid, or where their fault is
    #[command(after_help = "\
Examples:
  polywire check tree.ast save.icepack list.onegui
  polywire check block.ssz --schema deneb --type BeaconBlock")]
    Check(Check),
    /// Print a file as hex, with the field and the meaning of each byte
    #[command(after_help = "\
Examples:
  polywire explain tree.ast
  polywire explain block.ssz --schema deneb --type BeaconBlock --color always")]
    Explain(Explain),
    /// Print the objects and references of a OneGUI, AstBin or Icepack file as Graphviz DOT
    #[command(after_help = "\
Examples:
  polywire graph tree.ast -o tree.dot")]
    Graph(Graph),
    /// Print a schema in another notation, or as Rust types
    #[command(after_help = "\
Examples:
  polywire schema --schema deneb --type Attestation --to lutra
  polywire schema --schema gloas --preset minimal --to rust -o gloas.rs
  polywire schema tree.ast --to rust
  polywire schema --schema save.schema.json --to csharp --namespace Game")]
    Schema(Schema),
    /// Print the hash tree root of an SSZ file, or of its JSON
    #[command(after_help = "\
Examples:
  polywire root block.ssz --schema deneb --type BeaconBlock
  polywire root block.ssz --schema deneb --type BeaconBlock --path body")]
    Root(Root),
    /// Print a Merkle proof for parts of an SSZ file, or of its JSON
    #[command(after_help = "\
Examples:
  polywire prove block.ssz --schema deneb --type BeaconBlock --path body.graffiti
  polywire prove block.ssz --schema deneb --type BeaconBlock --index 8 --index 11")]
    Prove(Prove),
    /// Check a proof against a root that you trust
    #[command(after_help = "\
Examples:
  polywire verify proof.json --root \"$(cat root.txt)\"
  polywire verify proof.json --root \"$(cat root.txt)\" --schema deneb --type Checkpoint --path epoch")]
    Verify(Verify),
    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  polywire completions bash > polywire.bash")]
    Completions {
        /// The shell that will load the script
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Decode {
    /// The file, or `-`
    pub file: PathBuf,
    /// Print only this part, as in `body.deposits[3].amount`
    #[arg(short, long)]
    pub path: Option<String>,
    /// Print one line
    #[arg(short, long)]
    pub compact: bool,
    /// Where no schema gives a type, tag each value with its own, as in {"$u8": 7}
    #[arg(long)]
    pub exact: bool,
    /// Show C#'s decimal and Guid as text, and not as their 128 bits
    #[arg(long)]
    pub readable: bool,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct Encode {
    /// The JSON, or `-`. For SSZ it may be a whole reply of the Beacon API
    pub file: PathBuf,
    /// Take JSON Lines, and write a stream of their values
    #[arg(long)]
    pub stream: bool,
    /// SSZ: drop the keys that the type lacks, instead of refusing them
    #[arg(long)]
    pub ignore_unknown_keys: bool,
    /// The output's format [default: by its extension, or else by the schema's notation]
    #[arg(short, long, ignore_case = true)]
    pub format: Option<Format>,
    /// Write `0x` and hex [default for *.hex]
    #[arg(long)]
    pub hex: bool,
    /// Compress the output [default for *.ssz_snappy: raw]
    #[arg(long, value_name = "KIND", num_args = 0..=1, require_equals = true, default_missing_value = "raw")]
    pub snappy: Option<Snappy>,
    /// AstBin: the revision to write. CoCoNut reads 2
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=2))]
    pub revision: u8,
    /// AstBin: write for CoCoNut, and refuse what it would drop or break on
    #[arg(long, conflicts_with = "revision")]
    pub coconut: bool,
    /// OneGUI: the name to export the value under [default: root]
    #[arg(long, value_name = "NAME")]
    pub export: Option<String>,
    #[command(flatten)]
    pub csharp: CsharpArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub ty: TypeArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Snappy {
    /// One block, as in gossip and the specification's tests
    Raw,
    /// A stream of frames, as in requests and responses
    Framed,
}

#[derive(Args)]
pub struct Set {
    /// The file, or `-`
    pub file: PathBuf,
    /// The value to change, as in `Guests[0].Purse`. `.` is the whole
    pub path: String,
    /// The new value, as `decode` would print it
    #[arg(allow_negative_numbers = true)]
    pub json: String,
    /// The value's type, where neither the file nor a schema gives it
    #[arg(long = "as", value_name = "TYPE", ignore_case = true)]
    pub stated: Option<Stated>,
    /// Write to this file, whole or not at all [default: replace FILE]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct Diff {
    /// The earlier file, or `-`
    pub old: PathBuf,
    /// The later file, or `-`
    pub new: PathBuf,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct Check {
    /// The files, or `-`
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print only faults
    #[arg(short, long)]
    pub quiet: bool,
    /// AstBin: also refuse what CoCoNut would drop or break on
    #[arg(long)]
    pub coconut: bool,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct Explain {
    /// The file, or `-`
    pub file: PathBuf,
    /// `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub source: SourceArgs,
}

#[derive(Args)]
pub struct Graph {
    /// The file, or `-`
    pub file: PathBuf,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

#[derive(Args)]
pub struct Schema {
    /// A OneGUI or AstBin file to take the types from, in place of `--schema`
    #[arg(conflicts_with_all = ["schema", "name"])]
    pub file: Option<PathBuf>,
    /// The notation to print
    #[arg(long, value_name = "NOTATION", ignore_case = true)]
    pub to: Notation,
    #[command(flatten)]
    pub csharp: CsharpArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub ty: TypeArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Notation {
    Ssz,
    Lutra,
    #[value(alias = "c#", alias = "cs")]
    Csharp,
    Json,
    #[value(alias = "rs")]
    Rust,
}

#[derive(Args)]
pub struct Root {
    /// The file, or `-`
    pub file: PathBuf,
    /// Hash only this part, as in `body.execution_payload`
    #[arg(short, long)]
    pub path: Option<String>,
    #[command(flatten)]
    pub tree: TreeArgs,
}

#[derive(Args)]
pub struct Prove {
    /// The file, or `-`
    pub file: PathBuf,
    /// The part to prove, as in `validators[7].pubkey`. Several make a multiproof
    #[arg(short, long, required_unless_present = "index", conflicts_with = "index")]
    pub path: Vec<String>,
    /// A generalized index to prove, in place of a path
    #[arg(short, long)]
    pub index: Vec<GeneralizedIndex>,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub tree: TreeArgs,
}

#[derive(Args)]
pub struct Verify {
    /// The proof as `prove` prints it, or `-`
    pub file: PathBuf,
    /// The root that the proof must lead to, in hex
    #[arg(short, long, value_parser = crate::text::chunk)]
    pub root: [u8; 32],
    /// The part of `--type` that the proof must be about, once for each leaf
    #[arg(short, long)]
    pub path: Vec<String>,
    #[command(flatten)]
    pub ty: TypeArgs,
}

#[derive(Args)]
pub struct OutputArgs {
    /// Write to this file, whole or not at all [default: standard output]
    #[arg(short = 'o', long = "output", id = "output", value_name = "OUT")]
    pub path: Option<PathBuf>,
}

#[derive(Args)]
pub struct CsharpArgs {
    /// Icepack: the namespace of the C# types [default: App]
    #[arg(long, value_name = "NAME")]
    pub namespace: Option<String>,
    /// Icepack: the assembly of the C# types [default: App]
    #[arg(long, value_name = "NAME")]
    pub assembly: Option<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Type")]
pub struct TypeArgs {
    /// A file in SSZ or Lutra notation, a schema saved as JSON, or a fork of Ethereum: phase0,
    /// altair, bellatrix, capella, deneb, electra, fulu, gloas, heze
    #[arg(short, long, value_name = "FILE|FORK", value_hint = ValueHint::FilePath)]
    pub schema: Option<PathBuf>,
    /// A type of the schema, or an expression such as 'List[Uint64, 8]' or '{id: Int32}'
    #[arg(short = 't', long = "type", value_name = "TYPE")]
    pub name: Option<String>,
    /// The lengths and limits of a built-in fork [default: mainnet]
    #[arg(long, ignore_case = true)]
    pub preset: Option<Preset>,
    /// SSZ: the variant of a saved schema's transparent enums
    #[arg(long, value_name = "NAME")]
    pub variant: Option<String>,
    /// Icepack: the numbers of a C# enum, as in Grade=10,20,50 or Ground:u8=0,1
    #[arg(long, value_name = "ENUM[:INT]=N,..", value_parser = enum_values)]
    pub enum_values: Vec<EnumValues>,
}

/// The enum's name, its underlying type, and the value of each variant.
pub type EnumValues = (String, Int, Vec<i128>);

#[derive(Args, Default)]
#[command(next_help_heading = "Input")]
pub struct WrappingArgs {
    /// The file is hex, with or without `0x` and white space [default for *.hex]
    #[arg(long)]
    pub hex: bool,
    /// The file is compressed, raw or framed [default for *.ssz_snappy, and for framed files]
    #[arg(long)]
    pub snappy: bool,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Input")]
pub struct ReadArgs {
    /// The file's format [default: detected, or else by the schema's notation]
    #[arg(short, long, ignore_case = true)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub wrapping: WrappingArgs,
    /// OneGUI: the chunk to read, from 1, if the file has several
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub chunk: Option<u32>,
    /// OneGUI: a chunk that imports resolve against. Name its own imports before it
    #[arg(long, value_name = "NAME=FILE", value_parser = module)]
    pub module: Vec<(String, PathBuf)>,
    /// OneGUI: the export to read [default: the first]
    #[arg(long, value_name = "NAME")]
    pub export: Option<String>,
}

/// How to read a file of any format.
#[derive(Args)]
pub struct SourceArgs {
    #[command(flatten)]
    pub ty: TypeArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

/// How to read an SSZ file as a Merkle tree.
#[derive(Args)]
pub struct TreeArgs {
    /// Hash a saved schema's text, maps and lists without a limit by polywire's own conventions
    #[arg(long)]
    pub no_strict: bool,
    /// For a file of JSON: drop the keys that the type lacks, instead of refusing them
    #[arg(long)]
    pub ignore_unknown_keys: bool,
    /// Read the file as SSZ, even if it looks like JSON
    #[arg(short, long, ignore_case = true, value_parser = ["ssz"])]
    pub format: Option<String>,
    #[command(flatten)]
    pub ty: TypeArgs,
    #[command(flatten)]
    pub wrapping: WrappingArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// How often a value may nest a recursive type
    #[arg(long, global = true, value_name = "N", default_value_t = 1024)]
    max_depth: usize,
    /// How deep a value may nest where no schema gives its type
    #[arg(long, global = true, value_name = "N", default_value_t = 1024)]
    pub max_dynamic_depth: usize,
    /// What copies of shared objects and items of no size may cost
    #[arg(long, global = true, value_name = "SIZE", default_value = "64M", value_parser = size)]
    max_work: u64,
    /// What they may cost beyond that, for each byte of input
    #[arg(long, global = true, value_name = "SIZE", default_value = "256", value_parser = size)]
    max_work_per_byte: u64,
    /// The largest file to read, also once it is decompressed, or the largest value in a stream
    #[arg(long, global = true, value_name = "SIZE", default_value = "4G", value_parser = size)]
    pub max_input: u64,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        Limits::new()
            .depth(self.max_depth)
            .dynamic_depth(self.max_dynamic_depth)
            .work(self.max_work)
            .work_per_byte(self.max_work_per_byte)
            .input(self.max_input)
    }

    /// How deep JSON may nest. One turn round a recursive type can take several levels.
    pub fn nesting(&self) -> usize {
        let turns = self.max_depth.saturating_add(self.max_dynamic_depth);
        turns.saturating_mul(8).saturating_add(1024)
    }
}

fn size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift: Option<u32> = match &*unit.to_ascii_uppercase() {
        "" | "B" => Some(0),
        "K" | "KB" | "KIB" => Some(10),
        "M" | "MB" | "MIB" => Some(20),
        "G" | "GB" | "GIB" => Some(30),
        _ => None,
    };
    let bytes = || digits.trim().parse::<u64>().ok()?.checked_mul(1 << shift?);
    bytes().ok_or("expected a number of bytes, such as 4096, 512K, 64M or 4G")
}

fn module(text: &str) -> Result<(String, PathBuf), &'static str> {
    let (name, file) = text.split_once('=').ok_or("expected NAME=FILE")?;
    Ok((name.into(), file.into()))
}

fn enum_values(text: &str) -> Result<EnumValues, &'static str> {
    use Int::*;
    let (name, values) = text.rsplit_once('=').ok_or("expected ENUM=N,N,..")?;
    let (name, int) = name.rsplit_once(':').unwrap_or((name, "i32"));
    let is_meant = |known: &Int| format!("{known:?}").eq_ignore_ascii_case(int);
    let int = [I8, U8, I16, U16, I32, U32, I64, U64].into_iter().find(is_meant);
    let values = values.split(',').map(|value| value.trim().parse().ok()).collect::<Option<_>>();
    Ok((
        name.into(),
        int.ok_or("expected a type from i8 to u64")?,
        values.ok_or("expected integers")?,
    ))
}

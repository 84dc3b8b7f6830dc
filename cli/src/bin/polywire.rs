//! The `polywire` command. Its code is a library, so that a fuzz target can call it too.

fn main() -> std::process::ExitCode {
    polywire_cli::main()
}

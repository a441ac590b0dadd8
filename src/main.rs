//! The `enumerant` command.

fn main() -> std::process::ExitCode {
    enumerant::cli::main(std::env::args_os()).into()
}

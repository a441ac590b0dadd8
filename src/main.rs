//! The `enumerant` command. It is a client of the library, and sees only its public interface.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main(std::env::args_os()).into()
}

//! The `atl` command.

fn main() -> std::process::ExitCode {
    atl::run_command_line()
}

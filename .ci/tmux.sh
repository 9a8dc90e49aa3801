# Drives a program in a tmux server of its own, in the folder $scratch. Source this from bash.
scratch=$(mktemp -d)
terminal() { tmux -u -f /dev/null -S "$scratch/socket" "$@"; }
trap 'terminal kill-server 2> /dev/null || true; rm -rf "$scratch"' EXIT

start() { terminal new-session -d -x 140 -y 60 -c "$scratch" "$@"; }
press() { terminal send-keys "$@"; }
enter() { press -l "$1"; press Enter; }

# await WHAT COMMAND...: waits up to 30 s for the command to succeed.
await() {
  for _ in $(seq 300); do
    "${@:2}" && return
    sleep 0.1
  done
  terminal capture-pane -p >&2
  echo "timed out waiting for $1" >&2
  return 1
}

# shows TEXT [-e]: whether the screen has the text. With -e, the screen includes its colour codes.
shows() { [[ $(terminal capture-pane -p "${@:2}") == *"$1"* ]]; }
see() { await "$1" shows "$@"; }

// Each script only relays the line to `pd __complete`, so a saved copy stays right after an upgrade.

// COMP_WORDS is split at = and :, so the line is read anew. Readline replaces only $2, the part after them.
const bash = `_port_daddy() {
  local line=\${COMP_LINE:0:COMP_POINT} words kind word rest
  IFS=' ' read -a words <<<"\${line//[\\"\\']/}"
  [[ $line == *[^\\\\]' ' ]] && words+=('')
  local current=\${words[\${#words[@]}-1]}
  local before=\${current%"\${2//\\\\/}"}
  COMPREPLY=()
  {
    read -r kind
    if [[ $kind == words ]]; then
      while IFS=$'\\t' read -r word rest; do COMPREPLY+=("$(printf %q "\${word#"$before"}")"); done
    elif [[ $kind == folders ]]; then
      compopt -o dirnames 2>/dev/null
    else
      compopt -o default 2>/dev/null
    fi
  } < <("\${1/#\\~/$HOME}" __complete -- "\${words[@]:1}" 2>/dev/null)
  return 0
}
if type compopt &>/dev/null; then
  complete -F _port_daddy pd port-daddy
else
  complete -o default -F _port_daddy pd port-daddy
fi`;

const zsh = `#compdef pd port-daddy
_port_daddy() {
  local -a lines candidates
  local line
  lines=("\${(@f)$(\${~words[1]} __complete -- "\${(@Q)words[2,CURRENT-1]}" "\${(Q)PREFIX}" 2>/dev/null)}")
  case $lines[1] in
    files) compset -P '--*='; _files ;;
    folders) compset -P '--*='; _files -/ ;;
    *)
      for line in "\${(@)lines[2,-1]}"; do
        candidates+=("\${\${line%%$'\\t'*}//:/\\\\:}:\${line#*$'\\t'}")
      done
      _describe pd candidates ;;
  esac
}
if (( $+compstate )); then
  _port_daddy "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
  compdef _port_daddy pd port-daddy
fi`;

const fish = `function __port_daddy
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l lines ($words[1] __complete -- $words[2..-1] (string unescape -- "$current"; or echo $current) 2>/dev/null)
    switch "$lines[1]"
        case files
            set -l flag (string match -r -- '^--[^=]*=' "$current")
            string join \\n -- "$flag"(__fish_complete_path (string replace -r -- '^--[^=]*=' '' "$current"))
        case folders
            __fish_complete_directories "$current"
        case words
            string join \\n -- $lines[2..-1]
    end
end
complete -c pd -f -a '(__port_daddy)'
complete -c port-daddy -f -a '(__port_daddy)'`;

export const SCRIPTS = { bash, zsh, fish };

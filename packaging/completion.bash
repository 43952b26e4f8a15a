# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# Bash completion for reseq(8). The words come from --help, so they match the program.

# _reseq_words PROGRAM SUBCOMMAND FLAG CURRENT: prints what may follow; fails for a file's name
_reseq_words() {
	local help

	help=$("$1" "$2" --help 2>/dev/null) || return 0
	case $3 in
	--dev) command ls /sys/class/net ;;
	--seq) "$1" measure --help | sed -n 's/^Carriers: //p' ;;
	--placement) echo destination edge before-edge switches best ;;
	--capture | --config | --plot) return 1 ;;
	*)
		if [[ $3 == --* && $help =~ \ \ "$3"\ ([a-z]+(\|[a-z]+)+) ]]; then
			echo "${BASH_REMATCH[1]//|/ }"
		elif [[ $3 == --* && $help =~ \ "$3"\ ([A-Z]|jitter=) ]]; then
			return 0 # a number or a name, which cannot be guessed
		elif [[ $4 == -* || $2 == remove || $2 == stats ]]; then
			grep -oE -e '--[a-z][a-z-]+' <<<"$help --help" | sort -u
		else
			return 1
		fi
		;;
	esac
}

_reseq() {
	local program=${1/#\~\//$HOME/} current=$2 flag=$3 words word

	# Bash splits --flag=value at the sign.
	[[ $flag == = ]] && flag=${COMP_WORDS[COMP_CWORD - 2]}
	if ((COMP_CWORD == 1)); then
		words="$("$program" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p') --help --version"
	elif ! words=$(_reseq_words "$program" "${COMP_WORDS[1]}" "$flag" "$current"); then
		compopt -o default 2>/dev/null
	fi
	# Not compgen -W, which would expand a device's name as if it were shell.
	COMPREPLY=()
	while read -r word; do
		[[ $word && $word == "$current"* ]] && COMPREPLY+=("$(printf %q "$word")")
	done <<<"${words// /$'\n'}"
	return 0
}

complete -F _reseq reseq

# SPDX-License-Identifier: GPL-2.0
#
# Prints each field of $old[0] that $new[0] has lost or changed. Objects may gain fields, and
# lists of warnings and advice may gain entries. A field whose path matches the regular
# expression $excused, such as "flows.0.lost", need only keep its type.

def changes($path; $was; $is):
	($path | join(".")) as $name
	| if ($was | type) != ($is | type) then
		"\($name): \($was | tojson) became \($is | tojson)"
	elif $name | test("^(\($excused))$") then
		empty
	elif ($was | type) == "object" then
		($was | keys[]) as $key
		| if $is | has($key) then
			changes($path + [$key]; $was[$key]; $is[$key])
		else
			"\($name).\($key) is gone"
		end
	elif $path[-1] == "warnings" then
		($was - $is)[] | "\($name): \(tojson) is gone"
	elif $path[-1] == "advice" then
		$was[] as $advice
		| changes($path + [$advice.code]; $advice;
			[$is[] | select(.code == $advice.code and .classid == $advice.classid)][0])
	elif ($was | type) == "array" and ($was | length) == ($is | length) then
		($was | keys[]) as $i | changes($path + [$i | tostring]; $was[$i]; $is[$i])
	elif $was != $is then
		"\($name): \($was | tojson) became \($is | tojson)"
	else
		empty
	end;

if $old == [] then "the release printed nothing" else changes([]; $old[0]; $new[0]) end

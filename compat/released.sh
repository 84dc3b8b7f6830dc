# The release that today's library is held to, and the means to build the two side by side.
# Scripts source this file from the top of the checkout.

# Version 1 of every stored format is what this commit reads and writes.
RELEASED=57f04df

# Prints a name for this checkout, so that several can share one cache.
checkout_name() {
    echo "today-$(pwd -P | cksum | cut -d' ' -f1)"
}

# Copies the paths $2... of the working tree into the folder $1, without what git ignores.
copy_today() {
    mkdir -p "$1"
    git ls-files -z --cached --others --exclude-standard -- "${@:2}" |
        tar -c --null --ignore-failed-read --warning=no-failed-read -T - | tar -x -C "$1"
}

# Copies the released commit into the folder $1.
copy_released() {
    mkdir -p "$1"
    git archive "$RELEASED" | tar -x -C "$1"
}

# Adds the label $2 to the version of the workspace in $1. Cargo would otherwise take two copies
# in one target folder for the same packages, and might run one in place of the other.
label_version() {
    sed -i "/^\[workspace.package\]/,/^version/s/^\(version = \"[^\"]*\)/\1+$2/" "$1/Cargo.toml"
}

# Moves the folder $1 to $2. Cargo goes by a file's time, so a file that $2 already has keeps its
# time, and any other gets the present one.
replace_changed() {
    local file
    while IFS= read -r -d '' file; do
        if cmp -s "$1/$file" "$2/$file"; then
            touch -r "$2/$file" "$1/$file"
        else
            touch "$1/$file"
        fi
    done < <(find "$1" -type f \( -name '*.rs' -o -name '*.toml' -o -name '*.md' \) -printf '%P\0')
    rm -rf "$2"
    mv "$1" "$2"
}

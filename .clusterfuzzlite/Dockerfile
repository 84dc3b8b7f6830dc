FROM gcr.io/oss-fuzz-base/base-builder-rust

# The image's own nightly moves with the image. The sanitizer needs a nightly, and lutra-bin 1.91.
ENV RUSTUP_TOOLCHAIN=nightly-2025-12-01
RUN rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component rust-src

COPY . $SRC/polywire
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/polywire

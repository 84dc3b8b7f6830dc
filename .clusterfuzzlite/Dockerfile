FROM gcr.io/oss-fuzz-base/base-builder-rust
RUN apt-get update && apt-get install -y --no-install-recommends zip
COPY . $SRC/polywire
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/polywire

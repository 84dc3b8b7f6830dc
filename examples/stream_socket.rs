//! Sends a stream of values over a loopback socket with tokio, and reads them as they arrive.
//!
//! Run it with `cargo run --example stream_socket`.

use polywire::lutra::Options;
use polywire::stream::{Decoder, Writer};
use serde::{Deserialize, Serialize};
use std::io;
use std::net::Ipv4Addr;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

#[derive(Serialize, Deserialize, PartialEq, Debug)]
struct Reading {
    sensor: String,
    celsius: f32,
}

fn reading(number: u16) -> Reading {
    Reading { sensor: format!("room {number}"), celsius: 18.0 + f32::from(number) / 2.0 }
}

/// The writer fills a `Vec`, which never blocks, and the socket takes the bytes from there.
async fn send(mut socket: TcpStream) -> io::Result<()> {
    let mut writer = Writer::new(Options::new(), Vec::new())?;
    for number in 0..5 {
        writer.write(&reading(number))?;
        socket.write_all(writer.get_mut()).await?;
        writer.get_mut().clear();
    }
    socket.shutdown().await
}

async fn receive(mut socket: TcpStream) -> io::Result<Vec<Reading>> {
    let (mut decoder, mut readings) = (Decoder::new(Options::new()), Vec::new());
    let mut packet = [0; 4096];
    loop {
        let count = socket.read(&mut packet).await?;
        if count == 0 {
            // This fails if the peer has gone in the middle of a value.
            decoder.finish()?;
            return Ok(readings);
        }
        decoder.feed(&packet[..count]);
        while let Some(reading) = decoder.next_value()? {
            println!("{reading:?}");
            readings.push(reading);
        }
    }
}

fn main() -> io::Result<()> {
    tokio::runtime::Builder::new_current_thread().enable_io().build()?.block_on(async {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let sender = tokio::spawn(send(TcpStream::connect(listener.local_addr()?).await?));
        let readings = receive(listener.accept().await?.0).await?;
        assert_eq!(readings, (0..5).map(reading).collect::<Vec<Reading>>());
        sender.await?
    })
}

//! The routes of the live server, asked of the real binary.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::{entries, flockstep};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

/// The lines of the answer.
fn ask(address: &str, request: &str) -> impl Iterator<Item = String> + use<> {
    let (start, body) = request.split_at(request.find(" {").unwrap_or(request.len()));
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    let headers = "Host: pages.test\r\nConnection: close\r\nContent-Type: application/json";
    write!(stream, "{start} HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    BufReader::new(stream).lines().map_while(Result::ok)
}

#[test]
fn every_released_request_gets_its_answer() {
    for call in ["run unplanned-1.yaml", "demo merge"] {
        let call = format!("{call} --live --host 127.0.0.1 --port 0 --allow-host pages.test");
        let mut server = Running(flockstep(Path::new("tests/samples"), &call).stdout(Stdio::piped()).spawn().unwrap());
        let mut said = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let address = said.find_map(|line| Some(line.split_once("http://")?.1.split_once('/')?.0.to_owned())).unwrap();
        for entry in entries(include_str!("requests.txt")) {
            let [status, part, request] = entry.split('|').map(str::trim).collect::<Vec<_>>()[..] else {
                panic!("{entry}")
            };
            // The stream of events has no end.
            let mut answer = ask(&address, request).take(50);
            assert_eq!(answer.next().unwrap().split(' ').nth(1), Some(status), "{request}");
            assert!(answer.any(|line| line.contains(part)), "{request}: no {part}");
        }
    }
}

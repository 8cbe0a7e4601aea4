//! Compressed files are opened, and other containers are refused by name.

use std::io::{self, Read};

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;
use liblzma::read::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::limited::read_limited;

/// A file may decompress to itself.
const MAX_LAYERS: usize = 4;
/// A header can ask for gigabytes. The highest levels of both tools need less than this.
const MAX_WINDOW_BITS: u32 = 28;

const UNPACK: &str = "unpack it, and give the files or their folder";
const RECOMPRESS: &str = "decompress it, or use gzip, zstd, bzip2 or xz";
const EXPORT: &str = "export it as CSV or JSON";

/// The offset of a signature, the signature, what it is of, and the advice.
const REFUSED: [(usize, &[u8], &str, &str); 16] = [
    (30, b"[Content_Types].xml", "an Office document", EXPORT),
    (30, b"mimetypeapplication/vnd.oasis", "an OpenDocument file", EXPORT),
    (0, b"PK\x03\x04", "a zip archive", UNPACK),
    (0, b"PK\x05\x06", "a zip archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
    (257, b"ustar  \0", "a tar archive", UNPACK),
    (0, b"7z\xBC\xAF\x27\x1C", "a 7z archive", UNPACK),
    (0, b"Rar!\x1A\x07", "a rar archive", UNPACK),
    (0, b"\x04\x22\x4D\x18", "compressed with lz4", RECOMPRESS),
    (0, b"LZIP\x01", "compressed with lzip", RECOMPRESS),
    (0, b"\x5D\0\0\x80\0", "compressed with lzma", RECOMPRESS),
    (0, b"\x1F\x9D", "compressed with compress", RECOMPRESS),
    (0, b"PAR1\x15", "a Parquet file", EXPORT),
    (0, b"ARROW1\0\0", "an Arrow file", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", EXPORT),
    (0, b"\xD0\xCF\x11\xE0", "an Office document", EXPORT),
];

/// The content of `bytes`, of at most `max_size`.
pub(super) fn decompressed(mut bytes: Vec<u8>, max_size: u64) -> Result<Vec<u8>, String> {
    for _ in 0..MAX_LAYERS {
        let read = |decoder: Option<_>| decoder.map(|it| read_limited(it, 0, max_size)).transpose();
        match decoder(&bytes).and_then(read) {
            Ok(Some(content)) => bytes = content,
            Ok(None) => return refusal(&bytes).map_or(Ok(bytes), Err),
            Err(error) => return Err(format!("while decompressing: {error}")),
        }
    }
    Err(format!("it is compressed {MAX_LAYERS} times over or more"))
}

/// Each reads all members of a file, as its tool does.
fn decoder(bytes: &[u8]) -> io::Result<Option<Box<dyn Read + '_>>> {
    Ok(Some(match bytes {
        [0x1F, 0x8B, ..] => Box::new(MultiGzDecoder::new(bytes)),
        [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, 0x59, ..]
        | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, 0x45, ..] => {
            Box::new(MultiBzDecoder::new(bytes))
        }
        [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => {
            let stream = Stream::new_stream_decoder(1 << MAX_WINDOW_BITS, CONCATENATED)?;
            Box::new(XzDecoder::new_stream(bytes, stream))
        }
        // The second is a frame to skip, with which pzstd starts.
        [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => {
            let mut decoder = zstd::Decoder::with_buffer(bytes)?;
            decoder.window_log_max(MAX_WINDOW_BITS)?;
            Box::new(decoder)
        }
        _ => return Ok(None),
    }))
}

fn refusal(bytes: &[u8]) -> Option<String> {
    let has = |offset, signature| {
        bytes.get(offset..).is_some_and(|rest: &[u8]| rest.starts_with(signature))
    };
    let (.., kind, advice) =
        REFUSED.iter().find(|(offset, signature, ..)| has(*offset, *signature))?;
    Some(format!("it is {kind}; {advice}"))
}

//! Decodes the cells of a tile layer, in each of Tiled's encodings.

use std::io::Read;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use flate2::bufread::{GzDecoder, ZlibDecoder};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::super::limits::{Budget, NUMBER_LIMIT};
use super::super::node::{Field, Node, check_cell_count};
use crate::Error;

const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// A rectangle of cells.
pub(super) struct Block {
    /// The column and row of its top left cell.
    pub first: [i64; 2],
    pub size: [usize; 2],
    pub gids: Vec<u32>,
    pub is_chunked: bool,
}

impl Block {
    pub fn of_layer(layer: &Node, is_infinite: bool, budget: &mut Budget) -> Result<Block, Error> {
        // JSON has on the layer what XML has on its `<data>`.
        let element = if layer.is_xml() { layer.child("data")? } else { None };
        let data = element.as_ref().unwrap_or(layer);
        let chunks = data.children(&["chunk"], "chunks")?;
        let has_cells = data.field("data").is_some()
            || data.child("tile")?.is_some()
            || data.content().is_some_and(|content| !content.text.trim().is_empty());
        if chunks.is_empty() && (has_cells || !is_infinite) {
            let size = [layer.count("width", 0)?, layer.count("height", 0)?];
            let gids = gids(data, data, budget.cells(size, layer)?)?;
            return Ok(Block { first: [0; 2], size, gids, is_chunked: false });
        }
        let mut blocks = Vec::new();
        for chunk in &chunks {
            let place = |name| chunk.required(name)?.whole(-NUMBER_LIMIT as i64..=NUMBER_LIMIT as i64);
            let (first, size) = ([place("x")?, place("y")?], [chunk.count("width", 1)?, chunk.count("height", 1)?]);
            blocks.push(Block { first, size, gids: gids(chunk, data, budget.cells(size, chunk)?)?, is_chunked: true });
        }
        Block::around(&blocks, layer, budget)
    }

    fn around(chunks: &[Block], layer: &Node, budget: &mut Budget) -> Result<Block, Error> {
        let first = [0, 1].map(|axis| chunks.iter().map(|chunk| chunk.first[axis]).min().unwrap_or(0));
        let start = |chunk: &Block, axis: usize| (chunk.first[axis] - first[axis]) as usize;
        let size =
            [0, 1].map(|axis| chunks.iter().map(|chunk| start(chunk, axis) + chunk.size[axis]).max().unwrap_or(0));
        let mut gids = vec![0; budget.cells(size, layer)?];
        for chunk in chunks {
            for (row, line) in (start(chunk, 1)..).zip(chunk.gids.chunks(chunk.size[0])) {
                gids[row * size[0] + start(chunk, 0)..][..line.len()].copy_from_slice(line);
            }
        }
        Ok(Block { first, size, gids, is_chunked: true })
    }
}

/// The `count` cells that `holder` has, in the encoding that `data` states.
fn gids(holder: &Node, data: &Node, count: usize) -> Result<Vec<u32>, Error> {
    let text = || match holder.is_xml() {
        true => holder.content().ok_or_else(|| holder.error("this layer has no data")),
        false => holder.required("data"),
    };
    match data.field("encoding").filter(|encoding| !encoding.text.is_empty()) {
        Some(encoding) if encoding.text == "base64" => unpacked(&text()?, data.field("compression"), count),
        Some(encoding) if encoding.text != "csv" => Err(encoding.expected("`csv` or `base64`")),
        None if holder.is_xml() => {
            let tiles = holder.children(&["tile"], "")?;
            check_cell_count(tiles.len(), count, |message| holder.error(message))?;
            tiles.iter().map(|tile| tile.field("gid").map_or(Ok(0), |gid| gid.id())).collect()
        }
        _ => text()?.ids(count),
    }
}

fn unpacked(data: &Field, compression: Option<Field>, count: usize) -> Result<Vec<u32>, Error> {
    let letters: Vec<u8> = data.text.bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let packed = BASE64.decode(letters).map_err(|_| data.error("this data is not valid base64"))?;
    // One byte too many shows that the data is too long, without expanding all of it.
    let limit = 4 * count + 1;
    let bytes = match &compression {
        None => Some(packed),
        Some(compression) => match compression.text.as_ref() {
            "" => Some(packed),
            "gzip" => start_of(GzDecoder::new(&packed[..]), limit),
            "zlib" => start_of(ZlibDecoder::new(&packed[..]), limit),
            "zstd" => start_of_zstd(&packed, limit),
            _ => return Err(compression.expected("`gzip`, `zlib` or `zstd`")),
        },
    };
    let Some(bytes) = bytes else {
        let name = compression.map(|compression| compression.text).unwrap_or_default();
        return Err(data.error(format!("this data is not valid {name}")));
    };
    if bytes.len() >= limit {
        return Err(data.error(format!("this data has more than the {count} cells that its width and height call for")));
    }
    let (gids, _) = bytes.as_chunks();
    check_cell_count(gids.len(), count, |message| data.error(message))?;
    Ok(gids.iter().copied().map(u32::from_le_bytes).collect())
}

fn start_of(decoder: impl Read, limit: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    decoder.take(limit as u64).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// The streaming decoder would first fill a window of any size that the data asks for.
fn start_of_zstd(mut packed: &[u8], limit: usize) -> Option<Vec<u8>> {
    let mut decoder = FrameDecoder::new();
    decoder.init(&mut packed).ok()?;
    let is_finished = decoder.decode_blocks(&mut packed, BlockDecodingStrategy::UptoBytes(limit)).ok()?;
    if !is_finished {
        return Some(vec![0; limit]);
    }
    let bytes = decoder.collect()?;
    decoder.get_checksum_from_data().is_none_or(|sum| Some(sum) == decoder.get_calculated_checksum()).then_some(bytes)
}

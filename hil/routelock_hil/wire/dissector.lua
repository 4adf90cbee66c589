local routelock = Proto("routelock", "routelock safety protocol")

local KINDS = { [COMMAND] = "command", [STATUS] = "status", [CLAIM] = "claim", [PING] = "ping" }

local fields = {
  version = ProtoField.uint8("routelock.version", "Version"),
  kind = ProtoField.uint8("routelock.kind", "Kind", base.DEC, KINDS),
  source = ProtoField.uint16("routelock.source", "Source"),
  destination = ProtoField.uint16("routelock.destination", "Destination"),
  board = ProtoField.string("routelock.board", "Board"),
  configuration = ProtoField.bytes("routelock.configuration", "Configuration"),
  session = ProtoField.bytes("routelock.session", "Session"),
  sequence = ProtoField.uint32("routelock.sequence", "Sequence"),
  echoed_session = ProtoField.bytes("routelock.echoed_session", "Echoed session"),
  echoed_sequence = ProtoField.uint32("routelock.echoed_sequence", "Echoed sequence"),
  payload = ProtoField.bytes("routelock.payload", "Payload"),
  ready = ProtoField.bool("routelock.ready", "Ready", 8, nil, READY),
  claimable = ProtoField.bool("routelock.claimable", "Claimable", 8, nil, CLAIMABLE),
  forebear = ProtoField.bytes("routelock.forebear", "Forebear"),
  won = ProtoField.bool("routelock.won", "Won a majority"),
  diagnostic = ProtoField.uint8("routelock.diagnostic", "Diagnostic", base.DEC, DIAGNOSTICS),
  value = ProtoField.uint32("routelock.value", "Value"),
  signal = ProtoField.string("routelock.signal", "Signal"),
  point = ProtoField.string("routelock.point", "Point"),
  section = ProtoField.string("routelock.section", "Section"),
  crossing = ProtoField.string("routelock.crossing", "Level crossing"),
  input = ProtoField.string("routelock.input", "Spare input"),
  relay = ProtoField.string("routelock.relay", "Spare relay"),
  crc = ProtoField.uint32("routelock.crc", "CRC", base.HEX),
  mac = ProtoField.bytes("routelock.mac", "MAC (not checked)"),
}
routelock.fields = fields

local function flaw(name, words)
  return ProtoExpert.new("routelock.bad_" .. name, words, expert.group.PROTOCOL, expert.severity.WARN)
end

local FLAWS = {
  length = "Wrong length",
  version = "Unknown version",
  crc = "Bad CRC",
  address = "Not between the host and a board",
  configuration = "Not a configuration of " .. STATION,
}
local experts = {}
for name, words in pairs(FLAWS) do experts[name] = flaw(name, words) end
routelock.experts = experts

-- Each field of the header, with its size.
local HEADER = {
  { "version", 1 }, { "kind", 1 }, { "source", 2 }, { "destination", 2 }, { "configuration", 8 },
  { "session", 8 }, { "sequence", 4 }, { "echoed_session", 8 }, { "echoed_sequence", 4 },
}

-- Wireshark has the `bit` library whichever Lua it is built with.
local CRC_TABLE = {}
for byte = 0, 255 do
  local crc = byte
  for _ = 1, 8 do
    crc = bit.bxor(bit.rshift(crc, 1), bit.band(crc, 1) == 1 and 0x82F63B78 or 0)
  end
  CRC_TABLE[byte] = crc
end

local function crc_is_right(tvb)
  local covered = tvb:len() - CRC_SIZE - MAC_SIZE
  local bytes, crc = tvb:raw(0, covered), bit.bnot(0)
  for at = 1, covered do
    crc = bit.bxor(bit.rshift(crc, 8), CRC_TABLE[bit.band(bit.bxor(crc, bytes:byte(at)), 0xFF)])
  end
  return bit.bxor(bit.bnot(crc), tvb(covered, CRC_SIZE):int()) == 0
end

local function damage(tvb)
  if tvb:len() < SHORTEST or tvb:len() > LONGEST then return "length" end
  if tvb(0, 1):uint() ~= VERSION then return "version" end
  if not crc_is_right(tvb) then return "crc" end
end

-- Returns a phrase for each thing in the payload.
local function add_payload(tree, payload, board, kind)
  local phrases, at = {}, 0
  if kind == STATUS then
    tree:add(fields.ready, payload(0, 1))
    tree:add(fields.claimable, payload(0, 1))
    tree:add(fields.diagnostic, payload(1, 1))
    tree:add(fields.value, payload(2, 4))
    if bit.band(payload(0, 1):uint(), READY) == 0 then phrases[1] = "not ready" end
    at = HEADING_SIZE
  end
  for _, thing in ipairs(board.things[kind]) do
    local sort, phrase = thing[1], thing[2] .. " "
    local parts = BYTES[kind][thing[3]]
    for _, part in ipairs(parts) do
      phrase = phrase .. WORDS[part[2]][payload(at + part[1], 1):uint() + 1]
    end
    tree:add(fields[sort], payload(at, #parts), phrase)
    phrases[#phrases + 1] = sort .. " " .. phrase
    at = at + #parts
  end
  return phrases
end

local function add_claim(tree, payload)
  local forebear, won = payload(0, 8), payload(8, 1)
  tree:add(fields.forebear, forebear)
  tree:add(fields.won, won)
  return "claims the link from session " .. forebear:bytes():tohex(true) .. WORDS.won[won:uint() + 1]
end

-- Returns the frame in a line, and what is wrong with it, if anything is.
local function add_frame(tree, tvb)
  local wrong = damage(tvb)
  if wrong == "length" then return "", wrong end
  local header, at = {}, 0
  for _, field in ipairs(HEADER) do
    header[field[1]] = tvb(at, field[2])
    tree:add(fields[field[1]], header[field[1]])
    at = at + field[2]
  end
  local size = tvb:len() - SHORTEST
  local payload = tvb(HEADER_SIZE, size)
  local inside = tree:add(fields.payload, payload)
  tree:add(fields.crc, tvb(HEADER_SIZE + size, CRC_SIZE))
  tree:add(fields.mac, tvb(HEADER_SIZE + size + CRC_SIZE, MAC_SIZE))
  if wrong then return "", wrong end

  local kind, host, far = header.kind:uint(), header.source, header.destination
  local from_board = kind == STATUS or (kind == PING and far:uint() == 0)
  if from_board then host, far = far, host end
  if not KINDS[kind] or host:uint() ~= 0 or far:uint() == 0 then return "", "address" end
  local board = BOARDS[far:uint()]
  local name = board and board.name or "board " .. far:uint()
  tree:add(fields.board, far, name):set_generated()
  local line = (from_board and name .. " > host" or "host > " .. name) .. " #" .. header.sequence:uint() .. ": "
  -- Under another configuration, the same bytes are about other objects.
  if not board or header.configuration:bytes():tohex(true) ~= board.configuration then return line, "configuration" end
  if size ~= board.sizes[kind] then return line, "length" end
  if kind == PING then return line .. (from_board and "answers a ping" or "ping") end
  if kind == CLAIM then return line .. add_claim(inside, payload) end
  return line .. table.concat(add_payload(inside, payload, board, kind), "; ")
end

function routelock.dissector(tvb, pinfo, root)
  local tree = root:add(routelock, tvb())
  local line, wrong = "Cut short by the capture", nil
  if tvb:len() == tvb:reported_len() then line, wrong = add_frame(tree, tvb) end
  if wrong then tree:add_proto_expert_info(experts[wrong]) end
  pinfo.cols.protocol = "routelock"
  pinfo.cols.info = line .. (FLAWS[wrong] or "")
  return tvb:len()
end

-- The protocol has no port of its own. One intact frame claims its conversation, damaged frames and all.
routelock:register_heuristic("udp", function(tvb, pinfo, root)
  if damage(tvb) then return false end
  pinfo.conversation = routelock
  routelock.dissector(tvb, pinfo, root)
  return true
end)
DissectorTable.get("udp.port"):add_for_decode_as(routelock)

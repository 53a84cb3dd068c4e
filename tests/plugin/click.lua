ardour { ["type"] = "dsp", name = "Click", category = "Instrument", license = "MIT", author = "Agogic",
  description = "One sample for each strike (above 0) or release (below), whose size tells key and velocity. "
    .. "It also notes every message" }

function dsp_ioconfig () return { { midi_in = 1, audio_in = -1, audio_out = 2 } } end

function dsp_params () return { { ["type"] = "input", name = "Side", min = 1, max = 2, default = 1 } } end

local ROOM, frame = 30000, 0

function dsp_init (rate)
  self:shmem ():allocate (ROOM)
  self:shmem ():clear ()
end

function dsp_run (ins, outs, frames)
  local log = self:shmem ():to_int (0):array ()
  for _, out in ipairs (outs) do ARDOUR.DSP.memset (out, 0, frames) end
  local out = outs[math.floor (CtrlPorts:array ()[1])]:array ()
  for _, event in ipairs (midiin) do
    local data, kind, used = event.data, event.data[1] >> 4, log[1]
    if used + 3 < ROOM then
      log[used + 2], log[used + 3] = frame + event.time, data[1] << 16 | (data[2] or 0) << 8 | (data[3] or 0)
      log[1] = used + 2
    end
    if kind == 8 or kind == 9 then
      out[event.time] = (kind == 9 and 1 or -1) * (data[2] * 128 + data[3]) / 16384
    end
  end
  frame = frame + frames
end

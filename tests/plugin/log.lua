ardour { ["type"] = "dsp", name = "Log", category = "Utility", license = "MIT", author = "Agogic",
  description = "Notes the side, frame and size of each click that passes" }

function dsp_ioconfig () return { { audio_in = 2, audio_out = 2 } } end

local ROOM, frame = 30000, 0

function dsp_init (rate)
  self:shmem ():allocate (ROOM)
  self:shmem ():clear ()
end

function dsp_run (ins, outs, frames)
  local log = self:shmem ():to_int (0):array ()
  for side = 1, 2 do
    if ins[side] ~= outs[side] then ARDOUR.DSP.copy_vector (outs[side], ins[side], frames) end
    local samples = ins[side]:array ()
    for i = 1, ARDOUR.DSP.compute_peak (ins[side], frames, 0) > 0.01 and frames or 0 do
      local used = log[1]
      if math.abs (samples[i]) > 0.01 and used + 4 < ROOM then
        log[used + 2], log[used + 3], log[used + 4] = side, frame + i, math.floor (samples[i] * 16384 + 0.5)
        log[1] = used + 3
      end
    end
  end
  frame = frame + frames
end

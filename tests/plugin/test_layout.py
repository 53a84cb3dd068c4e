"""The interface as the plug-in declares it equals that in Debian's dpf-source, field by field."""

import re
import subprocess

import pytest

from agogic.plugin.build import SOURCE
from agogic.plugin.wire import RecordKind
from tests.plugin.rig import HERE, travesty_flags
from tests.support import program

# Ours and theirs, with the fields that correspond. A star marks those that we declare only the start of.
STRUCTURES = """
FactoryInfo v3_factory_info vendor url email flags
ClassInfo v3_class_info uid=class_id cardinality category name
ClassInfo2 v3_class_info_2 flags=class_flags subcategories=sub_categories vendor version
  interface_version=sdk_version
BusInfo v3_bus_info media=media_type direction channels=channel_count name=bus_name type=bus_type flags
ParameterInfo v3_param_info id=param_id title short_title unit=units steps=step_count
  default_value=default_normalised_value group=unit_id flags
Event v3_event bus=bus_index offset=sample_offset beat=ppq_position flags type on.channel=note_on.channel
  on.key=note_on.pitch on.velocity=note_on.velocity on.id=note_on.note_id off.key=note_off.pitch
  off.velocity=note_off.velocity off.id=note_off.note_id pressure.key=poly_pressure.pitch
  pressure.amount=poly_pressure.pressure sysex.size=data.size sysex.bytes=data.bytes
  controller.number=midi_cc_out.cc_number controller.channel=midi_cc_out.channel
  controller.value=midi_cc_out.value controller.high_value=midi_cc_out.value2
ProcessSetup v3_process_setup mode=process_mode most_frames=max_block_size rate=sample_rate
ProcessContext v3_process_context flags=state song_frame=project_time_in_samples beat=project_time_quarters
  bar_beat=bar_position_quarters loop_start_beat=cycle_start_quarters loop_end_beat=cycle_end_quarters bpm
  metre_count=time_sig_numerator metre_unit=time_sig_denom
AudioBus v3_audio_bus_buffers channels=num_channels silent_channels=channel_silence_bitset
  samples=channel_buffers_32
ProcessData v3_process_data mode=process_mode sample_size=symbolic_sample_size frames=nframes
  output_count=num_output_buses outputs changes_in=input_params changes_out=output_params
  events_in=input_events events_out=output_events context=ctx
Unknown v3_funknown query=query_interface retain=ref release=unref
*Host v3_host_application name=get_name
*ByteStream v3_bstream read write
Handler v3_component_handler restart=restart_component
*Attributes v3_attribute_list text=get_string
EventList v3_event_list count=get_event_count get=get_event add=add_event
Points v3_param_value_queue id=get_param_id count=get_point_count get=get_point add=add_point
Changes v3_param_changes count=get_param_count get=get_param_data add=add_param_data
Factory v3_plugin_factory_2 info=get_factory_info class_count=num_classes class_info=get_class_info
  create=create_instance class_info_2=get_class_info_2
Component v3_component initialize terminate controller_class=get_controller_class_id set_io_mode
  bus_count=get_bus_count bus_info=get_bus_info routing=get_routing_info activate_bus set_active set_state
  get_state
Processor v3_audio_processor set_speakers=set_bus_arrangements speakers=get_bus_arrangement
  takes_sample_size=can_process_sample_size latency=get_latency_samples set_up=setup_processing
  set_processing process tail=get_tail_samples
ContextNeeds v3_process_context_requirements needs=get_process_context_requirements
Controller v3_edit_controller initialize terminate set_component_state set_state get_state
  count=get_parameter_count info=get_parameter_info format=get_parameter_string_for_value
  parse=get_parameter_value_for_string to_plain=normalised_parameter_to_plain
  from_plain=plain_parameter_to_normalised get=get_parameter_normalised set=set_parameter_normalised
  set_handler=set_component_handler create_view
MidiMapping v3_midi_mapping parameter_for=get_midi_controller_assignment
"""
NUMBERS = """
RESULT_OK=OK RESULT_FALSE=FALSE RESULT_INVALID=INVALID_ARG RESULT_NO_INTERFACE=NO_INTERFACE
RESULT_NOT_IMPLEMENTED=NOT_IMPLEMENTED MEDIA_EVENTS=EVENT BUS_OUTPUT=OUTPUT SAMPLES_64=SAMPLE_64
BUS_ACTIVE_BY_DEFAULT=DEFAULT_ACTIVE MODE_OFFLINE=OFFLINE RESTART_LATENCY=RESTART_LATENCY_CHANGED
NEEDS_BEATS=PROCESS_CTX_NEED_PROJECT_TIME NEEDS_BAR=PROCESS_CTX_NEED_BAR_POSITION
NEEDS_LOOP=PROCESS_CTX_NEED_CYCLE NEEDS_TEMPO=PROCESS_CTX_NEED_TEMPO NEEDS_METRE=PROCESS_CTX_NEED_TIME_SIG
NEEDS_TRANSPORT=PROCESS_CTX_NEED_TRANSPORT_STATE PARAMETER_HIDDEN=PARAM_IS_HIDDEN
EVENT_NOTE_OFF=EVENT_NOTE_OFF EVENT_SYSEX=EVENT_DATA EVENT_KEY_PRESSURE=EVENT_POLY_PRESSURE
EVENT_CONTROLLER=EVENT_LEGACY_MIDI_CC_OUT
"""


def assertions():
    for ours, theirs, *fields in map(str.split, re.split(r"\n(?! )", STRUCTURES.strip())):
        if not ours.startswith("*"):
            yield f"SIZE({ours}, {theirs});"
        for field in fields:
            yield f"AT({ours.lstrip('*')}, {theirs}, {field.split('=')[0]}, {field.split('=')[-1]});"
    for pair in NUMBERS.split():
        yield f"SAME((int32_t){pair.replace('=', ', (int32_t)V3_')});"


@pytest.mark.parametrize("system", [[], ["-D_WIN32", "-D_WIN64", "-D__stdcall="]], ids=["posix", "windows"])
def test_declarations(tmp_path, system):
    (tmp_path / "pairs.h").write_text("\n".join(assertions()))
    flags = [*travesty_flags(), *system, f"-I{SOURCE}", f"-I{tmp_path}"]
    subprocess.run([program("gcc"), *flags, HERE / "layout.c", "-o", tmp_path / "layout"], check=True)
    subprocess.run([tmp_path / "layout"], check=True)


def test_both_sides_number_the_records_alike():
    names = re.findall(r"^    RECORD_(\w+)", (SOURCE / "wire.h").read_text(), re.MULTILINE)
    assert dict(enumerate(names, 1)) == {kind.value: kind.name for kind in RecordKind}

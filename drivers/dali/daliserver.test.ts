import { expect } from 'chai';
import { instantClock } from '../../testing/clocks.ts';
import { rejection } from '../../testing/outside.ts';
import { freePort, mockServer } from '../../testing/tcp.ts';
import { DaliserverLink } from './daliserver.ts';

describe('the daliserver client', () => {
  let [server, link, requests] = [];

  async function serve(...replies) {
    requests = [];
    server = await mockServer((bytes, socket) => {
      requests.push(bytes.toString('hex'));
      socket.write(Buffer.from(replies.shift() ?? '', 'hex'));
    });
    link = new DaliserverLink({ host: '127.0.0.1', port: server.port }, instantClock());
  }

  afterEach(async () => {
    await link.close();
    server.close();
  });

  it("reads an answer, and passes over other people's frames", async () => {
    await serve('0202fe10' + '0201c800');
    expect((await link.transmit(0x03a0)).answer).to.equal(200);
    expect(requests).to.deep.equal(['020003a0']);
  });

  it('sends a send-twice command twice', async () => {
    await serve('02000000', '02000000');
    await link.transmit(0x0360);
    expect(requests).to.deep.equal(['02000360', '02000360']);
  });

  it('takes a collision for YES, but not for a value, and for an error where no answer is due', async () => {
    await serve('02ff0000', '02000000', '02ff0000', '02000000', '02ff0000');
    expect(await link.transmit(0xa900)).to.include({ answer: 0xff, garbled: true });
    expect(await link.transmit(0x03a0)).to.include({ answer: null, garbled: true });
    expect((await rejection(link.transmit(0x0300))).message).to.match(/could not send 0300/);
  });

  it('takes the same status for a USB error when a frame that nothing answers gets it too', async () => {
    await serve('02ff0000', '02ff0000');
    expect((await rejection(link.transmit(0xa900))).message).to.match(/could not send A900/);
    expect(requests).to.deep.equal(['0200a900', '0200ad00']);
  });

  it('gives up on a server that never replies, and then connects afresh #long', async () => {
    await serve('', '02010700');
    expect((await rejection(link.transmit(0x03a0))).message).to.match(/did not reply in time/);
    expect((await link.transmit(0x03a5)).answer).to.equal(7);
  });

  it('says when it is another server, or none', async () => {
    await serve('48545450');
    expect((await rejection(link.transmit(0x0391))).message).to.match(/not protocol version 2/);
    const nowhere = new DaliserverLink({ host: '127.0.0.1', port: await freePort() }, instantClock());
    expect((await rejection(nowhere.connect())).message).to.match(/nothing listens there/);
  });
});
